// Reads a field of a line. `readUntil` would do for a protocol, but where a line of a log is cut
// off it would go on into the next, so a field is made of tokens that stop at a line end.

import type { Cursor } from "../../streams/mod.ts";
import { CSet } from "../../strings/mod.ts";
import { type Literal, literal } from "./literal.ts";

export interface FieldOptions {
  /** Whether a backslash takes the next character as data. */
  hasEscapes?: boolean;
  /** Whether NUL and CR are data. Otherwise they end the reading, as another entry may follow. */
  hasControls?: boolean;
  /** Whether the `end` that has been read after `text` is still a part of the field. */
  goesOn?: ((text: string, input: Cursor) => boolean) | undefined;
}

const LF = literal("\n");
const REST = new CSet("\0\r\n").complement();
/** How often a field may hold its own end. */
const MOST_ENDS = 64;

/** The text before `end`, or before the end of the line if that is `""`. */
export class Field {
  readonly end: string;
  readonly #end: Literal;
  readonly #options: FieldOptions;
  /** The characters that need no second look. */
  readonly #plain: CSet;
  /** Whether the first `end` ends the field. */
  readonly #isSimple: boolean;

  constructor(end: string, options: FieldOptions = {}) {
    const [first = "\n"] = end;
    this.end = end;
    this.#end = literal(end);
    this.#options = options;
    this.#plain = new CSet(options.hasEscapes ? "\0\r\n\\" : "\0\r\n").include(first).complement();
    this.#isSimple = end !== "" && options.goesOn === undefined;
  }

  /** Reads the field and drops its end. It is `null` if the line ends first. */
  read(input: Cursor): string | null {
    const text = input.token(this.#plain);
    return this.#isSimple && input.skipText(this.#end) ? text : this.#readRest(input, text);
  }

  /** Like `read`, but makes no string as a rule. It is false if the line ends first. */
  skip(input: Cursor): boolean {
    if (!this.#isSimple) return this.read(input) !== null;
    input.skipToken(this.#plain);
    return input.skipText(this.#end) || this.#readRest(input, "") !== null;
  }

  /** Drops the end of a field that has been read otherwise. It is false if that is not next. */
  skipEnd(input: Cursor): boolean {
    if (this.end.length === 1) return input.get() === this.end;
    return this.end === "" ? isApart(input) : input.skipText(this.#end);
  }

  /** Like `read`, for a field of which `text` has been read. */
  #readRest(input: Cursor, text: string): string | null {
    const { hasEscapes, hasControls, goesOn } = this.#options;
    for (let ends = 0; ends < MOST_ENDS;) {
      text += input.token(this.#plain);
      if (this.end !== "" && input.skipText(this.#end)) {
        if (!goesOn?.(text, input)) return text;
        text += this.end;
        ends++;
        continue;
      }
      if (input.eol) return this.end === "" ? text : null;
      const char = input.get();
      if ((char === "\0" || char === "\r") && !hasControls) return null;
      text += char === "\\" && hasEscapes && !input.eol ? char + input.get() : char;
    }
    return null;
  }
}

/** Whether white space or the end of the line is next. */
export function isApart(input: Cursor): boolean {
  const next = input.preview();
  return next === " " || next === "\t" || next === "\r" || input.eol;
}

/**
 * Passes over the rest of the line and its end. It gives what is left from the first NUL or CR,
 * where another entry may begin; as a rule that is `""`.
 */
export function skipRest(input: Cursor): string {
  input.skipToken(REST);
  return input.skipText(LF) ? "" : input.line();
}
