// The Common format of access logs as a parser of its own, for a program that needs no other.

import type { Cursor } from "../streams/mod.ts";
import { COMMON } from "./access/common.ts";
import { entriesIn, type Entry } from "./access/entry.ts";

export type { Entry };

/** Reads a line. It gives its entries, as a rule one, with `null` for one that is malformed. */
export function readEntries(input: Cursor): (Entry | null)[] {
  return entriesIn(input.line(), COMMON);
}
