// What the report counts of a request, and how each part of that is spelled in a log.

import type { Cursor } from "../../streams/mod.ts";
import type { Table } from "./table.ts";

/** The strings are slices of the input. */
export interface Entry {
  client: string;
  path: string;
  status: number | "-";
  /** A bigint only where a number might not be exact. */
  size: number | bigint;
}

/** One way to write entries. */
export interface Layout {
  /**
   * Reads a line and its end. If that is no entry it is `null`, and may stop anywhere in the line.
   * `counted` has clients that this layout would accept. Not to check them again saves a tenth.
   */
  read(input: Cursor, counted?: Table): Entry | null;
  /** What parts the entries of a line in which a crash or `copytruncate` has joined them. */
  seam: RegExp;
}

const IPV4 = /^\d+\.\d+\.\d+\.\d+$/;
const IPV6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*(?:%\w+)?$/i;
const NAME = /^[\w.*+/=-]+$/;
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([^:]*\d):\d+)$/;

/** An entry, unless a part is missing or is not what it should be. */
export function toEntry(
  client: string | null,
  path: string | null,
  status: Entry["status"] | null,
  size: Entry["size"] | null,
): Entry | null {
  if (client === null || path === null || status === null || size === null) return null;
  return { client, path, status, size };
}

export function isAddress(text: string): boolean {
  return IPV4.test(text) || IPV6.test(text);
}

/** The name or address in `text`, without a port. Of a list of forwarders, it is the first. */
export function clientOf(text: string): string | null {
  if (NAME.test(text) || IPV6.test(text) || text === "unix:") return text;
  const [first = "", ...others] = text.split(/, ?/);
  if (others.length > 0) return others.every((hop) => /^\S+$/.test(hop)) ? clientOf(first) : null;
  const match = WITH_PORT.exec(text);
  const bare = match?.[1] ?? match?.[2];
  return bare !== undefined && (NAME.test(bare) || IPV6.test(bare)) ? bare : null;
}

/** Like `clientOf`, for a field that never holds a name. */
export function addressOf(text: string): string | null {
  if (isAddress(text)) return text;
  const client = clientOf(text || "-");
  return client === null || isAddress(client) || /^(?:-|unix:|unknown)$/.test(client)
    ? client
    : null;
}

/** A path as a request line has it, from a log that keeps the query apart. */
export function withQuery(path: string, query: string): string {
  if (query === "" || query === "-") return path;
  return query.startsWith("?") ? path + query : `${path}?${query}`;
}
