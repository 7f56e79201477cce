// Big5 spells each of four letters with an accent as one character, where Unicode needs two. Such a
// pair gets a code of its own, above Unicode's.

const PAIRS = ["\xca\u0304", "\xca\u030c", "\xea\u0304", "\xea\u030c"];
const FIRST_PAIR = 0x110000;

/** The code of `text`, which is one decoded character. */
export function codeFor(text: string): number {
  return PAIRS.includes(text) ? FIRST_PAIR + PAIRS.indexOf(text) : text.codePointAt(0)!;
}

/** The text of a code. */
export function stringOf(code: number): string {
  if (code <= 0xffff) return String.fromCharCode(code);
  return code < FIRST_PAIR ? String.fromCodePoint(code) : PAIRS[code - FIRST_PAIR]!;
}

/** The code point that stands for a code in a character set: of a pair, its letter. */
export function letterOf(code: number): number {
  return code < FIRST_PAIR ? code : PAIRS[code - FIRST_PAIR]!.charCodeAt(0);
}

export function hasPair(text: string): boolean {
  return PAIRS.some((pair) => text.includes(pair));
}

export function isPairAt(text: string, at: number): boolean {
  return PAIRS.some((pair) => text.startsWith(pair, at));
}
