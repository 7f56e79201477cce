// Searching and splitting binary strings. `fold` maps each byte to the one it is compared as.

export type Fold = (binary: string) => string;

/** The index of the first byte that is in `set`, or with `wanted` false the first that is not. */
export function indexOfSet(text: string, set: string, wanted: boolean): number {
  for (let at = 0; at < text.length; at++) {
    if (set.includes(text[at]!) === wanted) return at;
  }
  return -1;
}

/** The parts of `text` that match the `pieces` of its folded form, which lie `gap` bytes apart. */
function unfold(text: string, pieces: string[], gap: number): string[] {
  let at = 0;
  return pieces.map((piece) => text.slice(at, (at += piece.length + gap) - gap));
}

/** Replaces every `target`, which is not empty, from left to right. */
export function replaceAll(text: string, target: string, subs: string, fold: Fold): string {
  const folded = fold(text);
  // Doubling each `$` keeps the replacement plain text.
  if (folded === text) return text.replaceAll(fold(target), subs.split("$").join("$$"));
  return unfold(text, folded.split(fold(target)), target.length).join(subs);
}

/** Splits `text` at each byte that is one of `separators`. */
export function splitAtAny(text: string, separators: string, fold: Fold): string[] {
  if (separators === "") return [text];
  const folded = fold(text);
  const set = fold(separators);
  const pieces = folded.split(set.length === 1 ? set : byteClass(set));
  return folded === text ? pieces : unfold(text, pieces, 1);
}

/** Matches any byte of `set`. Each is spelled as its code, so none has a special meaning. */
function byteClass(set: string): RegExp {
  const hex = (char: string): string => "\\x" + char.charCodeAt(0).toString(16).padStart(2, "0");
  return new RegExp(`[${Array.from(new Set(set), hex).join("")}]`);
}
