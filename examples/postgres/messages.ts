// The messages of PostgreSQL's protocol 3.0. Each is a letter, and a length that counts itself.

import { type Builder, type Cursor, StreamError } from "../../mod.ts";

/** A value in its text form, or `null` for NULL. */
export type Value = string | null;

/** What the server refused. `code` is the SQLSTATE, such as `"42601"` for a syntax error. */
export class PostgresError extends Error {
  override name = "PostgresError";
  constructor(message: string, readonly code: string) {
    super(message);
  }
}

export type Message =
  | { kind: "authentication"; step: number; data: Uint8Array }
  | { kind: "columns"; names: string[] }
  | { kind: "row"; values: Value[] }
  | { kind: "done"; tag: string }
  | { kind: "error"; error: PostgresError }
  | { kind: "copy" | "ready" | "other" };

/** Reads one message. Its frame skips what is left unread, and so all of an unknown one. */
export function message(input: Cursor): Message {
  const type = input.readText(1);
  return input.frame(input.readNumber("i32be") - 4, (body): Message => {
    switch (type) {
      case "R":
        return { kind: "authentication", step: body.readNumber("i32be"), data: body.readAll() };
      case "T":
        return { kind: "columns", names: list(body, column) };
      case "D":
        return { kind: "row", values: list(body, value) };
      case "C":
        return { kind: "done", tag: body.readUntil("\0") };
      case "E":
        return { kind: "error", error: error(body) };
      case "G":
      case "H":
        return { kind: "copy" };
      default:
        return { kind: type === "Z" ? "ready" : "other" };
    }
  });
}

function list<T>(input: Cursor, item: (input: Cursor) => T): T[] {
  const items: T[] = [];
  for (let count = input.readNumber("u16be"); count > 0; count--) items.push(item(input));
  return items;
}

function column(input: Cursor): string {
  const name = input.readUntil("\0");
  input.readBytes(18); // its table, type and format
  return name;
}

function value(input: Cursor): Value {
  const size = input.readNumber("i32be");
  return size === -1 ? null : input.readText(size);
}

function error(input: Cursor): PostgresError {
  const fields = new Map<string, string>();
  // An error during the log-in is in the server's own encoding, which need not be UTF-8.
  const decoder = new TextDecoder();
  while (!input.skipText("\0")) fields.set(input.get(), decoder.decode(input.readBytesUntil("\0")));
  return new PostgresError(fields.get("M") ?? "", fields.get("C") ?? "");
}

/** Writes one message. Those that start a connection have no letter. */
export function put(out: Builder, type: string, body: string | (() => void)): void {
  out.put(type);
  out.putFrame((size) => out.putNumber("i32be", size + 4), body);
}

/** Ends `text` with a NUL. One inside it would end it early, and forge the next field. */
export function terminated(text: string): string {
  if (text.includes("\0")) {
    throw new StreamError("EINVAL", `${JSON.stringify(text)} has a NUL in it`);
  }
  return `${text}\0`;
}

export function putStartUp(out: Builder, user: string, database: string): void {
  put(out, "", () => {
    out.putNumbers("u16be", [3, 0]);
    const settings = ["user", user, "database", database, "client_encoding", "UTF8", ""];
    for (const text of settings) out.put(terminated(text));
  });
}

/** Writes a simple query; or, with `parameters`, one that keeps them apart from its text. */
export function putQuery(out: Builder, sql: string, parameters?: Value[]): void {
  if (parameters === undefined) return put(out, "Q", terminated(sql));
  put(out, "P", `\0${terminated(sql)}\0\0`); // Parse: no name, and no types given
  put(out, "B", () => {
    out.put("\0\0\0\0"); // Bind: no names, and the parameters as text
    out.putNumber("u16be", parameters.length);
    for (const parameter of parameters) {
      if (parameter === null) out.putNumber("i32be", -1);
      else out.putFrame("i32be", parameter);
    }
    out.putNumber("u16be", 0); // the results as text
  });
  put(out, "D", "P\0"); // Describe the columns
  put(out, "E", "\0\0\0\0\0"); // Execute, for all rows
  put(out, "S", ""); // Sync
}
