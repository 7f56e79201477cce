// Characters as the C locale knows them.

export const SPACE = 0x20;
export const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;

/** Whether `code` is white space to C: a space, or `\t \n \v \f \r`. */
export function isSpace(code: number): boolean {
  return code === SPACE || (code >= 9 && code <= 13);
}

/** The index of the first character from `at` that is not white space, or the length. */
export function skipSpace(text: string, at = 0): number {
  while (at < text.length && isSpace(text.charCodeAt(at))) at++;
  return at;
}

/** The value of a digit of either case, in any base up to 36; or 36 for any other character. */
export function digitOf(code: number): number {
  if (code >= ZERO && code <= ZERO + 9) return code - ZERO;
  const lower = code | 0x20;
  return lower >= 0x61 && lower <= 0x7a ? lower - 0x61 + 10 : 36;
}
