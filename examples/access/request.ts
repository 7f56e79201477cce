import type { Cursor } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import type { Field } from "./field.ts";
import { type Literal, literal } from "./literal.ts";

const GET = literal("GET ");
const METHOD = new CSet("A-Z");
const HTTP = literal(" HTTP/");
const VERSION = new CSet("0-9.");

/** A field that holds a request line, such as `GET /a HTTP/1.1`. */
export class RequestField {
  readonly #field: Field;
  readonly #path: CSet;
  /** The usual protocol with the end of the field, so that one call reads both. */
  readonly #ending: Literal;

  constructor(field: Field) {
    const [first = "\n"] = field.end;
    this.#field = field;
    this.#path = new CSet("\0- \\").include(first).complement();
    this.#ending = literal(` HTTP/1.1${field.end}`);
  }

  /** Reads the field, and gives the path in it. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const start = input.tellx();
    const path = skipMethod(input) ? input.token(this.#path) : "";
    if (path !== "" && this.#skipProtocol(input)) return path;
    input.seekx(start);
    const request = this.#field.read(input);
    return request === null ? null : pathOf(request);
  }

  #skipProtocol(input: Cursor): boolean {
    if (input.skipText(this.#ending)) return true;
    return input.skipText(HTTP) && input.skipToken(VERSION) > 0 && this.#field.skipEnd(input);
  }
}

function skipMethod(input: Cursor): boolean {
  return input.skipText(GET) || (input.skipToken(METHOD) > 0 && input.get() === " ");
}

/** What stands between the method and any protocol, or "-" if that is nothing. */
function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1]?.trim() || "-";
}
