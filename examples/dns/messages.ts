// The messages of DNS (RFC 1035).

import {
  type Builder,
  type Cursor,
  IpAddress,
  parseBytes,
  sprintf,
  StreamError,
} from "../../mod.ts";

export const TYPES = { A: 1, NS: 2, CNAME: 5, PTR: 12, MX: 15, TXT: 16, AAAA: 28 };
const INTERNET = 1, RECURSE = 0x0100, TRUNCATED = 0x0200, RESPONSE = 0x8000;
const FAILURES = ["", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED"];

export interface Question {
  id: number;
  /** In ASCII, with no dot at its end. */
  name: string;
  type: number;
}

/** A record, with its data as a zone file spells it. */
export interface Answer {
  name: string;
  type: number;
  ttl: number;
  data: string;
}

export function putQuestion(out: Builder, { id, name, type }: Question): void {
  const labels = name === "" ? [] : name.split(".");
  if (name.length > 253 || !labels.every((label) => /^[\w*-]{1,63}$/.test(label))) {
    throw new StreamError("EINVAL", `Not a domain name: ${JSON.stringify(name)}`);
  }
  out.putNumbers("u16be", [id, RECURSE, 1, 0, 0, 0]);
  for (const label of [...labels, ""]) out.putFrame("u8", label);
  out.putNumbers("u16be", [type, INTERNET]);
}

/** The answers in `datagram`; or `undefined`, if it is no response to `question`. */
export function answersTo(question: Question, datagram: Uint8Array): Answer[] | undefined {
  if (datagram.length < 12) return undefined;
  // DNS has no encoding: its text is any bytes.
  return parseBytes(datagram, (input) => {
    const [id, flags = 0, questions, count = 0] = input.readNumbers("u16be", 6);
    if (id !== question.id || !(flags & RESPONSE)) return undefined;
    for (let i = 0; i < questions!; i++) if (!repeats(input, question)) return undefined;
    const code = flags & 15;
    if (code !== 0) {
      throw new StreamError("EPROTO", `The server says ${FAILURES[code] ?? `error ${code}`}`);
    }
    if (flags & TRUNCATED) {
      throw new StreamError("ENOTSUP", "The answer is too long for UDP, and was cut off");
    }
    return questions === 1 ? Array.from({ length: count }, () => answer(input)) : undefined;
  }, { encoding: "latin1" });
}

function repeats(input: Cursor, question: Question): boolean {
  return name(input).toLowerCase() === question.name.toLowerCase() &&
    input.readNumber("u16be") === question.type && input.readNumber("u16be") === INTERNET;
}

function answer(input: Cursor): Answer {
  const owner = name(input);
  const [type = 0] = input.readNumbers("u16be", 2); // and the class
  const ttl = input.readNumber("u32be");
  return input.frame(input.readNumber("u16be"), (body) => {
    const record = { name: owner, type, ttl, data: data(body, type) };
    if (!body.eof) throw body.malformed("A record has bytes left over");
    return record;
  });
}

function data(input: Cursor, type: number): string {
  switch (type) {
    case TYPES.A:
    case TYPES.AAAA:
      return String(new IpAddress(input.readBytes(type === TYPES.A ? 4 : 16)));
    case TYPES.NS:
    case TYPES.CNAME:
    case TYPES.PTR:
      return `${name(input)}.`;
    case TYPES.MX:
      return `${input.readNumber("u16be")} ${name(input)}.`;
    case TYPES.TXT: {
      const texts: string[] = [];
      while (!input.eof) {
        texts.push(escape(input.readText(input.readNumber("u8")), /[^ -~]|["\\]/g));
      }
      return texts.map((text) => `"${text}"`).join(" ");
    }
    default: {
      const bytes = input.readAll();
      return `\\# ${bytes.length} ${Array.from(bytes, (byte) => sprintf("%02x", byte)).join("")}`;
    }
  }
}

/** Reads labels, up to an empty one or a pointer to the rest of the name. */
function name(input: Cursor): string {
  const labels: string[] = [];
  let start = input.tellx(), length = 1;
  let after: number | undefined;
  for (let size; (size = input.readNumber("u8")) > 0;) {
    if (size < 64) {
      if ((length += 1 + size) > 255) throw input.malformed("A name is longer than 255 bytes");
      labels.push(escape(input.readText(size), /[^!-~]|[.\\]/g));
    } else if (size >= 0xc0) {
      const target = (size - 0xc0) << 8 | input.readNumber("u8");
      // Each pointer must lead before all that was read of the name, so none can make a loop.
      if (target >= start) throw input.malformed(`A name points to offset ${target}, and not back`);
      after ??= input.tellx();
      start = input.seekx(target);
    } else throw input.malformed(`A label cannot have ${size} bytes`);
  }
  if (after !== undefined) input.seekx(after);
  return labels.join(".");
}

function escape(text: string, special: RegExp): string {
  return text.replace(special, (char) => sprintf("\\%03d", char.charCodeAt(0)));
}
