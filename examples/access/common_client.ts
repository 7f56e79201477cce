// Finds the client in what stands before the request in the Common format.

import type { Cursor } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import { clientOf, isAddress } from "./entry.ts";
import { Field } from "./field.ts";
import { literal } from "./literal.ts";
import type { Table } from "./table.ts";

const NO_USER = literal(" - - [");
const AFTER_TIME = literal('] "');
const PADDING = new CSet("\0\t \u00a0\ufeff");
const WORD = new CSet('\0- "').complement();
const USER = new CSet("0-9A-Za-z._@-");
const TIME = new CSet("[]\0\r\n").complement();
const BEFORE_BRACKET = new Field("[");

const HOST = /^[\p{L}\d._*-]+$/u;
const HOST_AND_PORT = /^(?:(?:[\p{L}\d._*-]+|\[[\da-f:.]+\]):\d+|[\da-f:]*:[\da-f]+:(?:80|443))$/iu;
const SYSLOG_HEADER = /^[^"]{1,300}?: (?=[\da-f]*[.:])/i;
/** The client with any forwarders, the ident, and the user, who may have spaces. */
const WHO = /^([^ ,]+(?:, ?[^ ,]+)*) ([^ ]+) ([^ ]+(?: [^ ]+){0,9}) $/;

/** Reads up to the request, and gives the client. It is `null` rather than a guess. */
export function readClient(input: Cursor, counted?: Table): string | null {
  const start = input.tellx();
  const client = readUsual(input, counted);
  if (client !== null) return skipTime(input) ? client : null;
  input.seekx(start);
  input.skipToken(PADDING);
  const head = readUpToTime(input);
  if (head === null) return null;
  const space = head.indexOf(" ");
  return who(head) ?? behind(head.slice(0, space), who(head.slice(space + 1))) ??
    ifAddress(who(head.replace(SYSLOG_HEADER, "")));
}

/** Reads word by word up to the time, where there is no ident and the user is one plain word. */
function readUsual(input: Cursor, counted?: Table): string | null {
  for (let count = 0, before = ""; count < 8; count++) {
    const word = input.token(WORD);
    const hasNoUser = input.skipText(NO_USER);
    if (hasNoUser || input.skipText(" - ")) {
      const client = hasNoUser || skipUser(input) ? counted?.recent(word) ?? clientOf(word) : null;
      if (count === 0) return client;
      return before.endsWith(":") ? ifAddress(client) : count === 1 ? behind(before, client) : null;
    }
    if (input.get() !== " ") break;
    before = word;
  }
  return null;
}

function skipUser(input: Cursor): boolean {
  const user = input.token(USER);
  return user !== "" && !isAddress(user) && input.skipText(" [");
}

/** Passes over the time, its bracket and the quote that opens the request. */
function skipTime(input: Cursor): boolean {
  return input.skipToken(TIME) > 0 && input.skipText(AFTER_TIME);
}

/** Gives what stands before the time, and passes over the time. */
function readUpToTime(input: Cursor): string | null {
  for (let text = "", more; (more = BEFORE_BRACKET.read(input)) !== null; text += "[") {
    text += more;
    // A bracket may also open an IPv6 address, or the process number in a syslog header.
    const start = input.tellx();
    if (skipTime(input)) return text;
    input.seekx(start);
  }
  return null;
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
