// The Common format, with any fields after the size:
//
//   [virtual host or syslog header] client ident user [time] "method path protocol" status size

import { CSet, type Cursor } from "../../mod.ts";
import { clientOf, type Entry, isAddress, type Layout, toEntry } from "./entry.ts";
import { Field } from "./field.ts";
import { RequestField } from "./request.ts";

const PADDING = new CSet("\0\t \u00a0\ufeff");
const WORD = new CSet("\t\r\n ").complement();
const NAME = new CSet("0-9A-Za-z._-");
const NAME_OR_IPV6 = NAME.include(":");
const NO_USER = " - - [";
const TIME = new CSet("[]\r\n").complement();
const BEFORE_BRACKET = new Field("[", { hasNuls: true });
const REQUEST = new RequestField(new Field('"', { hasEscapes: true, hasNuls: true }));

/** A CR or NUL is data, unless an entry follows it. */
const SEAM = /[\r\0](?=[^\r\0"]*\] ")/;
const HOST = /^[\p{L}\d._*-]+$/u;
const HOST_AND_PORT = /^(?:(?:[\p{L}\d._*-]+|\[[\da-f:.]+\]):\d+|[\da-f:]*:[\da-f]+:(?:80|443))$/iu;
const SYSLOG_HEADER = /^[^"]{1,300}?: (?=[\da-f]*[.:])/i;
/** The client with any forwarders, the ident, and the user, who may have spaces. */
const WHO = /^([^ ,]+(?:, ?[^ ,]+)*) ([^ ]+) ([^ ]+(?: [^ ]+){0,9}) $/;

export const COMMON: Layout = { read, seam: SEAM };

function read(input: Cursor): Entry | null {
  const client = readClient(input);
  const path = client === null ? null : REQUEST.read(input);
  if (path === null || !input.skipText(" ")) return null;
  const status = input.token(WORD);
  if (!input.skipText(" ")) return null;
  const size = input.token(WORD);
  const rest = input.line();
  if ((rest.includes("\0") || rest.includes("\r")) && SEAM.test(rest)) return null;
  return toEntry(client, path, status, size);
}

/** Reads up to the request, and gives the client. It is `null` rather than a guess. */
function readClient(input: Cursor): string | null {
  // Most lines have a name or an address, perhaps a virtual host before it, and no user.
  const name = input.token(NAME);
  if (name === "") input.skipToken(PADDING);
  else if (input.skipText(NO_USER)) return skipTime(input) ? name : null;
  const first = name + input.token(WORD);
  if (input.skipText(NO_USER)) return skipTime(input) ? clientOf(first) : null;
  if (!input.skipText(" ")) return null;
  const second = input.token(NAME_OR_IPV6);
  const client = behind(first, clientOf(second));
  if (client !== null && input.skipText(NO_USER)) return skipTime(input) ? client : null;

  const rest = readUpToTime(input, second);
  if (rest === null) return null;
  const head = `${first} ${rest}`;
  return who(head) ?? behind(first, who(rest)) ?? ifAddress(who(head.replace(SYSLOG_HEADER, "")));
}

/** Adds what stands before the time to `text`, and passes over the time. */
function readUpToTime(input: Cursor, text: string): string | null {
  for (let more; (more = BEFORE_BRACKET.read(input)) !== null; text += "[") {
    text += more;
    // A bracket may also open an IPv6 address, or the process number in a syslog header.
    const start = input.tellx();
    if (skipTime(input)) return text;
    input.seekx(start);
  }
  return null;
}

function skipTime(input: Cursor): boolean {
  return input.skipToken(TIME) > 0 && input.skipText('] "');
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
  const isUser = ident === "-" ? !/ -(?: |$)/.test(user) : !user.includes(" ") && !isAddress(ident);
  return isUser && (isAddress(client) || !isAddress(user)) ? clientOf(client) : null;
}
