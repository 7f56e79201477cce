// The parser of the access report. It reads the Common format, with any fields after the size:
//
//   [virtual host or syslog header] client ident user [time] "method path protocol" status size

import type { Cursor } from "../mod.ts";

/** What the report counts of a request. The strings are slices of the input. */
export interface Entry {
  client: string;
  path: string;
  status: number | "-";
  /** A bigint only where a number might not be exact. */
  size: number | bigint;
}

const { raw } = String;
const IPV6 = raw`[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*(?:%\w+)?`;
const ADDRESS = raw`(?:\d+\.\d+\.\d+\.\d+|${IPV6})[ ,]`;
const HOST_AND_PORT = raw`(?:[\w.*-]+|\[${IPV6}\]):\d+|${IPV6}(?<!:):(?:80|443)`;
/** A virtual host with its port; or, before an address, one without or a syslog header. */
const PREFIX = raw`(?:${HOST_AND_PORT}) |(?:[a-z][\w.-]*|[^"]{1,300}?:) (?=${ADDRESS})`;
/** Of a list of forwarding addresses, the first is the client. A port is dropped. */
const CLIENT = raw`\[?([\w.*+/=-]+|${IPV6}|unix:)\]?(?:(?<=[\d\]]):\d+)?(?:, ?[^ ,]+)*`;
/** A user may have spaces. Another "-", or an address as the ident, shows an unknown prefix. */
const USER = raw`(?:- [^ ]+(?: (?!- )[^ ]+){0,9}?|(?!${ADDRESS})[^ ]+ [^ ]+)`;
const TIME = raw`\[[^[\]]+\]`;
/** The path of a plain request, or else the whole of it, in which a backslash escapes. */
const REQUEST = raw`"(?:[A-Z]+ ([^ "\\]+) HTTP/\d\.\d|([^"\\]*(?:\\.[^"\\]*)*))"`;
const RESULT = raw`(?:(\d\d\d)|-) (?:(\d{1,19})|-)(?!\S)`;
const ENTRY = new RegExp(
  raw`^[\s\0]*(?![\s\0])(?:${PREFIX})??${CLIENT} ${USER} ${TIME} ${REQUEST} ${RESULT}`,
  "s",
);
/** A CR or NUL is data, unless an entry follows it. A crash or `copytruncate` leaves NULs. */
const SEAM = /[\r\0](?=[^\r\0"]*\] ")/;
const BLANK = /^[\s\0]*$/;

/** Reads a line. It gives its entries, as a rule one, with `null` for one that is malformed. */
export function readEntries(input: Cursor): (Entry | null)[] {
  const line = input.line();
  const entry = line.includes("\r") || line.includes("\0") ? null : toEntry(line);
  if (entry !== null) return [entry];
  return line.split(SEAM).filter((part) => !BLANK.test(part)).map(toEntry);
}

function toEntry(text: string): Entry | null {
  const match = ENTRY.exec(text);
  if (match === null) return null;
  const { 1: client, 2: path, 3: request, 4: status, 5: size = "0" } = match;
  return {
    client,
    path: path ?? pathOf(request),
    status: status === undefined ? "-" : toNumber(status),
    size: size.length > 15 ? BigInt(size) : toNumber(size),
  };
}

/** What stands between the method and any protocol, or "-" if that is nothing. */
function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1].trim() || "-";
}

/** For a few digits, this is several times quicker than `Number`. */
function toNumber(digits: string): number {
  let value = 0;
  for (let i = 0; i < digits.length; i++) value = value * 10 + (digits.charCodeAt(i) - 0x30);
  return value;
}
