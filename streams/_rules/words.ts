// Searches that look at four bytes at a time, by subtracting `n` from each byte of a word. If that
// turns a byte's top bit from 0 to 1, then that byte or an earlier one is below `n`.

const ONES = 0x01010101;
const LFS = 0x0a0a0a0a, CRS = 0x0d0d0d0d;
const TOPS = 0x80808080 | 0;

/** The first `byte` from `at`, or `cap`. */
export function findByte(view: DataView, at: number, cap: number, byte: number): number {
  for (const four = Math.imul(byte & 0xff, ONES); at + 4 <= cap; at += 4) {
    const hits = below(view.getInt32(at, true) ^ four, 1);
    if (hits !== 0) return at + firstOf(hits);
  }
  while (at < cap && view.getUint8(at) !== byte) at++;
  return at;
}

/** The first CR or LF from `at`, or `cap`. */
export function findBreak(view: DataView, at: number, cap: number): number {
  for (; at + 4 <= cap; at += 4) {
    const word = view.getInt32(at, true);
    const hits = below(word ^ LFS, 1) | below(word ^ CRS, 1);
    if (hits !== 0) return at + firstOf(hits);
  }
  while (at < cap && view.getUint8(at) !== 0x0a && view.getUint8(at) !== 0x0d) at++;
  return at;
}

/** The first byte from `at` that is `code` or is not ASCII, among the whole words before `cap`; or -1. */
export function findAsciiOrWide(view: DataView, at: number, cap: number, code: number): number {
  for (const four = Math.imul(code, ONES); at + 4 <= cap; at += 4) {
    const word = view.getInt32(at, true);
    const hits = below(word ^ four, 1) | (word & TOPS);
    if (hits !== 0) return at + firstOf(hits);
  }
  return -1;
}

/** Marks the first byte of `word` that is below `n`, and perhaps later ones. */
function below(word: number, n: number): number {
  return ((word - Math.imul(n, ONES)) | 0) & ~word & TOPS;
}

/** The index of the first byte that is marked in `hits`. */
function firstOf(hits: number): number {
  return (31 - Math.clz32(hits & -hits)) >> 3;
}
