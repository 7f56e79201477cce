import { CSet, type Cursor } from "../../mod.ts";
import type { Field } from "./field.ts";

/** A field that holds a request line, such as `GET /a HTTP/1.1`. */
export class RequestField {
  readonly #field: Field;
  readonly #path: CSet;
  /** What follows the path in most requests. */
  readonly #http1: string;
  readonly #http2: string;

  constructor(field: Field) {
    const [first = "\n"] = field.end;
    this.#field = field;
    this.#path = new CSet("\0- \\").include(first).complement();
    this.#http1 = ` HTTP/1.1${field.end}`;
    this.#http2 = ` HTTP/2.0${field.end}`;
  }

  /** Reads the field, and gives the path in it. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const method = input.skipText("GET ") ? "GET " : input.skipText("POST ") ? "POST " : "";
    const path = method === "" ? "" : input.token(this.#path);
    if (path !== "" && (input.skipText(this.#http1) || input.skipText(this.#http2))) return path;
    const request = this.#field.readRest(input, method + path);
    return request === null ? null : pathOf(request);
  }
}

/** What stands between the method and any protocol, or "-" if that is nothing. */
function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1]?.trim() || "-";
}
