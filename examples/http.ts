// The parts of HTTP/1.1 that get.ts and upload_server.ts both read: header fields and bodies.

import type { AsyncInStream, Cursor } from "../mod.ts";

/** The most bytes that a header may have. The same holds for the head of a chunk with trailers. */
export const HEADER_LIMIT = 256 * 1024;

/** Header fields by their names in lower case. The values of a repeated field are joined. */
export type Fields = Map<string, string>;

/** What the heads of a request and of a response have in common. */
export interface Head {
  /** The version of HTTP, such as `"1.1"`. */
  version: string;
  fields: Fields;
}

/** Reads a whole line. It should end with CR LF, but some programs send only the LF. */
export function wholeLine(input: Cursor): string {
  return input.readUntil("\n").replace(/\r$/, "");
}

/** Drops the spaces and tabs around a value. `trim()` would take more, such as the byte A0. */
function trimBlanks(text: string): string {
  return /[^ \t](?:.*[^ \t])?/s.exec(text)?.[0] ?? "";
}

/** Reads fields up to an empty line. With `mayEnd`, the end of the input may replace that line. */
export function headerFields(input: Cursor, mayEnd: boolean = false): Fields {
  const fields: Fields = new Map();
  let name: string | undefined;
  for (let line: string; !(mayEnd && input.eof) && (line = wholeLine(input)) !== "";) {
    // A line that starts with white space continues the field before it.
    const isFolded = name !== undefined && /^[ \t]/.test(line);
    if (!isFolded) name = /^[\w!#$%&'*+.^`|~-]+(?=:)/.exec(line)?.[0].toLowerCase();
    if (name === undefined) throw input.malformed("A line of the header is not a field");
    const value = trimBlanks(line.slice(isFolded ? 0 : name.length + 1));
    const before = fields.get(name);
    if (before === undefined) fields.set(name, value);
    else if (isFolded) fields.set(name, before && value ? `${before} ${value}` : before + value);
    else fields.set(name, `${before}, ${value}`);
  }
  return fields;
}

/** Reads the head of a chunk. It gives the size of the chunk, or `null` after the last one. */
function chunkHead(input: Cursor, index: number): number | null {
  if (index > 0 && !input.skipText("\n")) input.expect("\r\n");
  // Extensions may follow a semicolon. They are ignored, and so are the trailers.
  const digits = /^([\da-f]+)[ \t]*(?:;[^\r]*)?$/i.exec(wholeLine(input))?.[1];
  if (!digits) throw input.malformed("The size of a chunk is not a hexadecimal number");
  const size = parseInt(digits, 16);
  if (!Number.isSafeInteger(size)) throw input.malformed("The size of a chunk is too large");
  if (size > 0) return size;
  headerFields(input);
  return null;
}

/** Takes the body after a header. It gives `null` if the fields do not tell where that ends. */
export function takeBody(input: AsyncInStream, { version, fields }: Head): AsyncInStream | null {
  const [coding, length] = [fields.get("transfer-encoding"), fields.get("content-length")];
  if (coding !== undefined && version === "1.0") {
    throw input.malformed("HTTP/1.0 has no Transfer-Encoding");
  }
  if (coding?.toLowerCase() === "chunked") {
    const head = (cursor: Cursor, index: number): number | null =>
      cursor.parse((bounded) => chunkHead(bounded, index), { limit: HEADER_LIMIT });
    return input.takeChunks(head, { binary: true });
  }
  if (coding !== undefined) {
    throw input.malformed(`Transfer-Encoding ${quote(coding)} is not handled`);
  }
  if (length === undefined) return null;
  // The field may be repeated, as long as the number is the same.
  const size = Number(/^(\d+)(?:[ \t]*,[ \t]*\1)*$/.exec(length)?.[1]);
  if (!Number.isSafeInteger(size)) {
    throw input.malformed(`Content-Length ${quote(length)} is not a size`);
  }
  return input.take(size, { binary: true });
}

/** Quotes a peer's text for a message, so that it is short and cannot control a terminal. */
export function quote(text: string): string {
  return `"${text.slice(0, 200).replace(/\p{Cc}/gu, encodeURIComponent)}"`;
}
