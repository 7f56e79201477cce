// What is known of the variables of nginx and Apache. Any other is text that is passed over.

import type { FieldOptions } from "./field.ts";

/** The variables that can give each part of an entry, the best first. */
export const ROLES = {
  client: [
    "$remote_addr",
    "%a",
    "%h",
    "%{c}a",
    "%{c}h",
    "$realip_remote_addr",
    "$proxy_protocol_addr",
    "$http_cf_connecting_ip",
    "%{cf-connecting-ip}i",
    "$http_x_real_ip",
    "%{x-real-ip}i",
    "$http_x_forwarded_for",
    "$proxy_add_x_forwarded_for",
    "%{x-forwarded-for}i",
  ],
  path: ["$request", "%r", "$request_uri", "%U", "$uri", "$document_uri"],
  status: ["$status", "%>s", "%s"],
  size: ["$body_bytes_sent", "%b", "%B", "$bytes_sent", "%O"],
};

export const REQUEST_LINES = ["$request", "%r"];
/** The paths without their query, and the queries. */
export const STEMS = ["%U", "$uri", "$document_uri"];
export const QUERIES = ["%q", "$args", "$query_string"];
/** The clients that may be a name. */
export const HOSTS = ["%h", "%{c}h"];
/** Who has logged in, which as a rule is a dash. */
export const USERS = ["$remote_user", "%l", "%u"];
/** The variables that hold no slash, so that a path can follow them directly. */
export const BEFORE_PATH =
  /^(?:\$\w*(?:host|server_name|server_addr|port|method)|%[vVApm]|%\{host\}i)$/;

const DECODED = [...STEMS, ...QUERIES];
/** The least length of each time that may hold the text that follows it. */
const TIMES: Record<string, number> = { $time_local: 26, $time_iso8601: 25 };
const STRFTIME: Record<string, number> = { c: 24, r: 11, F: 10, T: 8, X: 8, D: 8, x: 8, R: 5 };

/** How to tell that the variable `name` goes on past an `end`, which the variable `next` follows. */
export function goesOnPast(name: string, end: string, next: string): FieldOptions["goesOn"] {
  // A request ends with its protocol, unless it is none at all.
  if (REQUEST_LINES.includes(name)) {
    return (text) => /^[A-Z]+(?: |$)/.test(text) && !/ HTTP\/[\d.]+$/.test(text);
  }
  // A path that is logged decoded may hold spaces, up to its protocol.
  if (end === " " && (next === "%H" || next === "$server_protocol") && DECODED.includes(name)) {
    return (_, input) => !/^(?:HTTP\/|[-" ])/.test(input.peek(5));
  }
  // An IPv6 address goes on up to the last colon, which is the one before the port.
  if (end === ":" && /addr$|^%(?:\{c\})?[aAh]$/.test(name)) {
    return (text, input) => /^[\da-f:]*$/i.test(text) && /^[\da-f]*[:.]/i.test(input.peek(5));
  }
  // Several upstreams or forwarders are parted by ", ", and groups of upstreams by " : ".
  if (end === " " && /upstream|forwarded/.test(name)) {
    return (text, input) => text.endsWith(",") || text.endsWith(" :") || input.peek(2) === ": ";
  }
  const least = TIMES[name] ?? leastTime(name);
  return least === 0 || end.startsWith("]") ? undefined : (text) => text.length < least;
}

/** The least length of what `%{format}t` writes, or 0 for any other variable. */
function leastTime(name: string): number {
  const format = /^%\{(?:begin:|end:)?(.*%.*)\}t$/.exec(name)?.[1] ?? "";
  const width = (letter: string): number =>
    STRFTIME[letter] ??
      (letter === "z" ? 5 : letter === "Y" ? 4 : /[aAbBhjZ]/.test(letter) ? 3 : 2);
  return format.replace(/%(.)/g, (_, letter: string) => "0".repeat(width(letter))).length;
}
