// A decoded character is one integer, so that decoding allocates nothing. The low bits hold its
// code point, and the bits above those hold its size in bytes.

/** The code of bytes that are not a character. */
export const INVALID = 0x1fffff;

/** What decoding gives when the bytes stop inside a character that may yet be valid. */
export const INCOMPLETE = 0;

export function packChar(code: number, size: number): number {
  return (size << 21) | code;
}

export function codeOf(char: number): number {
  return char & 0x1fffff;
}

export function sizeOf(char: number): number {
  return char >> 21;
}

/**
 * Decodes the UTF-8 character at `at`, which is before `end`. An invalid one spans the bytes that
 * `TextDecoder` replaces with one U+FFFD.
 */
export function decodeUtf8(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return packChar(lead, 1);
  if (lead < 0xc2 || lead > 0xf4) return packChar(INVALID, 1);
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  // The second byte rules out overlong forms, surrogates and codes above U+10FFFF.
  let low = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  let high = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  let code = lead & (0x7f >> size);
  for (let i = 1; i < size; i++, low = 0x80, high = 0xbf) {
    if (at + i >= end) return INCOMPLETE;
    const byte = bytes[at + i]!;
    if (byte < low || byte > high) return packChar(INVALID, i);
    code = (code << 6) | (byte & 0x3f);
  }
  return packChar(code, size);
}
