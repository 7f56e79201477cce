// Caddy's JSON. Its console format and the system's journal put other text before that.

import { checkedEntry, type Entry } from "./entry.ts";
import { parseObject } from "./json.ts";

/** The entry in a line of Caddy's, or `"message"` for another of its messages, such as an error. */
export function caddyEntry(line: string): Entry | "message" | null {
  const record = line.trimEnd().endsWith("}") ? parseObject(line.slice(line.indexOf('{"'))) : {};
  const { level, ts, msg, request, status, size } = record;
  if (size === undefined) return level && ts && msg && msg !== "handled request" ? "message" : null;
  const { client_ip, remote_ip, remote_addr, uri }: Record<string, unknown> = Object(request);
  // `client_ip` is the address behind a trusted proxy. Older versions have only one of the others.
  const client = client_ip || remote_ip || remote_addr || "-";
  if (typeof client !== "string" || typeof uri !== "string") return null;
  if (typeof status !== "number" || !Number.isSafeInteger(size)) return null;
  // A request that nothing answered has the status 0, and "@" is the peer of a Unix socket.
  const address = client === "@" ? "unix:" : client;
  return checkedEntry(address, uri || "-", status === 0 ? "-" : `${status}`, `${size}`);
}
