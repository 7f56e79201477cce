const decoder = new TextDecoder();

/** An argument list of each short length. Up to here, `fromCharCode` beats a call to the decoder. */
const CODE_LISTS: number[][] = Array.from(
  { length: 64 },
  (_, n) => Array.from({ length: n }, () => 0),
);

/** The first `length` of `bytes`, which are ASCII, as a string. */
export function asciiText(bytes: Uint8Array, length: number): string {
  if (length >= CODE_LISTS.length) return decoder.decode(bytes.subarray(0, length));
  const codes = CODE_LISTS[length]!;
  for (let i = 0; i < length; i++) codes[i] = bytes[i]!;
  return String.fromCharCode.apply(null, codes);
}
