import { CSet, type Cursor } from "../../mod.ts";
import type { Field } from "./field.ts";

const METHOD = new CSet("A-Z");
const VERSIONS = ["1.1", "2.0", "1.0", "3.0"];

/** A field that holds a request line, such as `GET /a HTTP/1.1`. */
export class RequestField {
  readonly #field: Field;
  readonly #path: CSet;
  readonly #opening: string;
  /** What stands around the path in most requests, so that one call reads each. */
  readonly #get: string;
  readonly #endings: string[];

  /** `opening` is the text that stands before the field and is read with it. */
  constructor(field: Field, opening: string = "") {
    const [first = "\n"] = field.end;
    this.#field = field;
    this.#path = new CSet("\0- \\").include(first).complement();
    this.#opening = opening;
    this.#get = `${opening}GET `;
    this.#endings = VERSIONS.map((version) => ` HTTP/${version}${field.end}`);
  }

  /** Reads the field, and gives the path in it. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const isGet = input.skipText(this.#get);
    if (!isGet && !input.skipText(this.#opening)) return null;
    const method = isGet ? "GET" : input.token(METHOD);
    const hasPath = isGet || (method !== "" && input.skipText(" "));
    const path = hasPath ? input.token(this.#path) : "";
    if (path !== "" && this.#endings.some((ending) => input.skipText(ending))) return path;
    const request = this.#field.readRest(input, hasPath ? `${method} ${path}` : method);
    return request === null ? null : pathOf(request);
  }
}

/** What stands between the method and any protocol, or "-" if that is nothing. */
function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1]?.trim() || "-";
}
