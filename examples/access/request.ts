import type { Cursor } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import type { Field } from "./field.ts";

const METHOD = new CSet("A-Z");

/** A field that holds a request line, such as `GET /a HTTP/1.1`. */
export class RequestField {
  readonly #field: Field;
  readonly #path: CSet;

  constructor(field: Field) {
    const [first = "\n"] = field.end;
    this.#field = field;
    this.#path = new CSet("\0- \\").include(first).complement();
  }

  /** Reads the field, and gives the path in it. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const start = input.tellx();
    const path = skipMethod(input) ? input.token(this.#path) : "";
    if (path !== "" && skipProtocol(input) && this.#field.skipEnd(input)) return path;
    input.seekx(start);
    const request = this.#field.read(input);
    return request === null ? null : pathOf(request);
  }
}

function skipMethod(input: Cursor): boolean {
  return input.skipText("GET ") || (input.skipToken(METHOD) > 0 && input.skipText(" "));
}

function skipProtocol(input: Cursor): boolean {
  return input.skipText(" HTTP/1.1") || input.skipText(" HTTP/2.0") ||
    input.skipText(" HTTP/1.0") || input.skipText(" HTTP/3.0");
}

/** What stands between the method and any protocol, or "-" if that is nothing. */
function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1]?.trim() || "-";
}
