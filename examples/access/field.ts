// Reads a field of a line. `readUntil` would do for a protocol, but where a line of a log is cut
// off it would go on into the next, so a field is made of tokens that stop at a line end.

import { CSet, type Cursor } from "../../mod.ts";

export interface FieldOptions {
  /** Whether a backslash takes the next character as data. */
  hasEscapes?: boolean;
  /** Whether a NUL is data. Otherwise it is taken for what a crash has left, and ends the reading. */
  hasNuls?: boolean;
  /** Whether a field that has no `end` ends at white space, where other fields may follow. */
  isWord?: boolean;
  /** Whether the `end` that has been read after `text` is still a part of the field. */
  goesOn?: ((text: string, input: Cursor) => boolean) | undefined;
}

/** How often a field may hold its own end. */
const MOST_ENDS = 64;

/** The text before `end`, or before the end of the line if that is `""`. */
export class Field {
  readonly end: string;
  readonly #options: FieldOptions;
  /** The characters that need no second look. */
  readonly #plain: CSet;
  /** Whether the first `end` ends the field. */
  readonly #isSimple: boolean;

  constructor(end: string, options: FieldOptions = {}) {
    const [first = "\n"] = end;
    const stops = `\0\r\n${options.hasEscapes ? "\\" : ""}${options.isWord ? " \t" : ""}`;
    this.end = end;
    this.#options = options;
    this.#plain = new CSet(stops).include(first).complement();
    this.#isSimple = end !== "" && options.goesOn === undefined;
  }

  /** Reads the field and drops its end. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const text = input.token(this.#plain);
    return this.#isSimple && input.skipText(this.end) ? text : this.readRest(input, text);
  }

  /** Like `read`, but makes no string as a rule. It is false if the line ends first. */
  skip(input: Cursor): boolean {
    if (!this.#isSimple) return this.read(input) !== null;
    input.skipToken(this.#plain);
    return input.skipText(this.end) || this.readRest(input, "") !== null;
  }

  /** Like `read`, for a field of which `text` has been read. */
  readRest(input: Cursor, text: string): string | null {
    const { hasEscapes, hasNuls, isWord, goesOn } = this.#options;
    for (let ends = 0; ends < MOST_ENDS;) {
      text += input.token(this.#plain);
      if (this.end !== "" && input.skipText(this.end)) {
        if (!goesOn?.(text, input)) return text;
        text += this.end;
        ends++;
        continue;
      }
      if (isWord && this.end === "") return text;
      if (input.eol) return this.end === "" ? text : null;
      const char = input.get();
      if (char === "\0" && !hasNuls) return null;
      text += char === "\\" && hasEscapes && !input.eol ? char + input.get() : char;
    }
    return null;
  }
}
