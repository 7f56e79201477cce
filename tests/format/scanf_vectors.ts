import { vectors } from "../support.ts";

export interface ScanfVector {
  format: string;
  text: string;
  /** `null` for no match. */
  values: (string | number | bigint)[] | null;
  /** How many characters the match takes. */
  used: number;
}

/** The value of a vector's `n:` number, `b:` bigint or `s:` string. */
export function untag(tagged: string) {
  const text = tagged.slice(2);
  return tagged[0] === "s" ? text : tagged[0] === "b" ? BigInt(text) : Number(text);
}

export function scanfVectors(): ScanfVector[] {
  return vectors("scanf").map(({ out, ...rest }) => ({ ...rest, values: out && out.map(untag) }));
}
