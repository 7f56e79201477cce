import type { InputBuffer } from "../../_buffer/input_buffer.ts";
import { checkChoice } from "../../_errors/checks.ts";
import type { Named } from "../../_errors/failure.ts";
import { checkKeys } from "../../_errors/keys.ts";
import { checkDelimiter, nameOf } from "../delimiters.ts";
import { Search } from "../search.ts";
import { PlainPart } from "./plain_part.ts";

/** The part of `takeUntil`: the bytes before the next delimiter. */
export class DelimitedPart extends PlainPart {
  readonly #delimiter: string | Uint8Array;
  /** Whether the end of the parent may stand in for the delimiter. */
  readonly #orEnd: boolean;
  #search: Search | undefined;
  /** The parent's offset of the match, or of the first byte that may yet prove to begin one. */
  #sureEnd = 0;
  #state: "searching" | "found" | "absent" = "searching";

  constructor(
    parent: Named,
    delimiter: string | Uint8Array,
    options: { orEnd?: boolean | undefined },
  ) {
    super();
    checkKeys(parent, Object(options), { orEnd: false });
    this.#orEnd = checkChoice(parent, options?.orEnd ?? false, "orEnd option", [true, false]);
    checkDelimiter(parent, delimiter);
    this.#delimiter = typeof delimiter === "string" ? delimiter : new Uint8Array(delimiter);
  }

  get isEnded(): boolean {
    const hasEnd = this.#state === "found" || (this.#state === "absent" && this.#orEnd);
    return hasEnd && this.next === this.#sureEnd;
  }

  protected override begin(parent: InputBuffer): void {
    if (typeof this.#delimiter === "string") parent.beginText();
    else parent.beginBytes();
    parent.requireRawBytes();
    this.#search = new Search(parent, this.#delimiter);
    this.#sureEnd = parent.offset;
  }

  protected override measure(parent: InputBuffer): number {
    if (parent.until(() => this.#advance(parent))) return this.#sureEnd - this.next;
    // The parent has ended, so what was held back is no delimiter.
    const { endOffset } = parent.store;
    this.#state = "absent";
    if (this.next < endOffset || this.#orEnd) return (this.#sureEnd = endOffset) - this.next;
    const missing = `Missing the ${nameOf(this.#delimiter)} that ends the part`;
    throw this.errorAtEnd(
      "ENODATA",
      (where) => `${missing}, at its ${where}: the input ends ${parent.whereEnded()}`,
    );
  }

  protected override skipAll(parent: InputBuffer): void {
    super.skipAll(parent);
    if (this.#state === "found") parent.pos += this.#search!.size;
  }

  /** Searches on if it must, and tells whether there are bytes to give or the delimiter is next. */
  #advance(parent: InputBuffer): boolean {
    const search = this.#search!;
    if (this.#state === "searching") {
      search.before = parent.store.indexOf(this.#sureEnd) - parent.pos;
      if (search.advance()) this.#state = "found";
      this.#sureEnd = parent.offset + search.before;
    }
    return this.#state === "found" || this.#sureEnd > this.next;
  }
}
