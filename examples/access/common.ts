// The Common format, with any fields after the size:
//
//   [virtual host or syslog header] client ident user [time] "method path protocol" status size

import {
  clientOf,
  type Entry,
  isAddress,
  type Layout,
  pathOf,
  SIZE,
  STATUS,
  toEntry,
} from "./entry.ts";

const { raw } = String;

const TIME = /\[[^[\]\0\r]+\] "/;
const NUMBERS = raw`" (${STATUS}) (${SIZE})(?![^ \t\r])`;
const AFTER_TIME = new RegExp(raw`^([^"\\]*(?:\\.[^"\\]*)*)${NUMBERS}`, "s");

/** Nearly every line has this form, which one expression reads far more quickly. */
const USUAL = new RegExp([
  raw`^(?:|[\w.-]+:\d+ |[a-z][\w.-]* |[^"\0\r]{1,300}?: )`, // any virtual host or syslog header
  raw`(^[\w.-]+|\d+\.\d+\.\d+\.\d+|[\da-f]*:[\da-f]*:[\da-f:.]*)`, // the client
  raw` - [A-Za-z-][\w.@-]* ${TIME.source}`, // no ident, a user of one word, and the time
  raw`[A-Z]+ ([!#-[\]-~]+) HTTP/[\d.]+${NUMBERS}`, // a path with no space, quote or backslash
].join(""));

const PADDING = /^[\0\t \u00a0\ufeff]+/;
const HOST = /^[\p{L}\d._*-]+$/u;
const HOST_AND_PORT = /^(?:(?:[\p{L}\d._*-]+|\[[\da-f:.]+\]):\d+|[\da-f:]*:[\da-f]+:(?:80|443))$/iu;
const SYSLOG_HEADER = /^[^"]{1,300}?: (?=[\da-f]*[.:])/i;
/** The client with any forwarders, the ident, and the user, who may have spaces. */
const WHO = /^([^ ,]+(?:, ?[^ ,]+)*) ([^ ]+) ([^ ]+(?: [^ ]+){0,9}) $/;

/** A CR or NUL is data, unless an entry follows it. */
export const COMMON: Layout = { read, seam: /[\r\0](?=[^\r\0"]*\] ")/ };

function read(line: string): Entry | null {
  const usual = USUAL.exec(line);
  if (usual !== null) return toEntry(usual[1]!, usual[2]!, usual[3]!, usual[4]!);
  const time = TIME.exec(line);
  if (time === null) return null;
  const client = clientIn(line.slice(0, time.index).replace(PADDING, ""));
  const rest = AFTER_TIME.exec(line.slice(time.index + time[0].length));
  return client === null || rest === null
    ? null
    : toEntry(client, pathOf(rest[1]!), rest[2]!, rest[3]!);
}

/** Finds the client in what stands before the time. It gives `null` rather than a guess. */
function clientIn(head: string): string | null {
  if (/[\0\r]/.test(head)) return null;
  const space = head.indexOf(" ");
  return who(head) ?? behind(head.slice(0, space), who(head.slice(space + 1))) ??
    ifAddress(who(head.replace(SYSLOG_HEADER, "")));
}

/** The `client` that follows a virtual host. One without a port could be a client itself. */
function behind(host: string, client: string | null): string | null {
  if (HOST_AND_PORT.test(host)) return client;
  return HOST.test(host) && !isAddress(host) ? ifAddress(client) : null;
}

function ifAddress(client: string | null): string | null {
  return client !== null && isAddress(client) ? client : null;
}

function who(text: string): string | null {
  const { 1: client, 2: ident = "", 3: user = "" } = WHO.exec(text) ?? [];
  if (client === undefined) return null;
  // Another dash, or an address where a name belongs, shows a prefix that is not known.
  const isUser = ident === "-"
    ? !/ -(?: |$)/.test(user)
    : !user.includes(" ") && !isAddress(ident.replace(/,.*/, ""));
  return isUser && (isAddress(client) || !isAddress(user)) ? clientOf(client) : null;
}
