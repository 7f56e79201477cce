/** The strings of two ASCII characters that have been read, by their first and second code. */
const pairs: string[][] = /* @__PURE__ */ new Array(0x80);

/**
 * The field of one or two ASCII bytes at `at`, such as a length in a protocol, or `undefined` if
 * they are not ASCII. The string is interned, so V8 compares it and converts it to a number at
 * once.
 */
export function tinyField(bytes: Uint8Array, at: number, size: number): string | undefined {
  const first = bytes[at]!, last = bytes[at + size - 1]!;
  if ((first | last) >= 0x80) return undefined;
  if (size === 1) return String.fromCharCode(first);
  return pairs[first]?.[last] ?? addPair(first, last);
}

function addPair(first: number, last: number): string {
  // V8 interns a string that is used as the key of a property.
  const [text] = Object.keys({ [String.fromCharCode(first, last)]: 0 });
  return (pairs[first] ??= new Array(0x80))[last] = text!;
}
