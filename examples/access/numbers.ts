// Reads the two numbers of an entry. A dash is one that is not known, and `null` is no number.

import { type Cursor, StreamError } from "../../streams/mod.ts";
import type { Entry } from "./entry.ts";
import { literal } from "./literal.ts";

const DASH = literal("-");

export function readStatus(input: Cursor): Entry["status"] | null {
  const status = readPositive(input);
  if (status !== null) return status >= 100 && status <= 999 ? status : null;
  return statusOf(input.token("0-9-"));
}

export function readSize(input: Cursor): Entry["size"] | null {
  return readPositive(input) ?? (input.skipText(DASH) ? 0 : sizeOf(input.token("0-9")));
}

export function statusOf(text: string): Entry["status"] | null {
  return text === "-" ? text : /^\d{3}$/.test(text) ? Number(text) : null;
}

export function sizeOf(text: string): Entry["size"] | null {
  if (text === "-" || text === "0") return 0;
  return !/^\d{1,19}$/.test(text) ? null : text.length > 15 ? BigInt(text) : Number(text);
}

/** Reads a safe integer that starts with 1 to 9, without making a string; or consumes nothing. */
function readPositive(input: Cursor): number | null {
  const first = input.preview().charCodeAt(0);
  if (!(first > 0x30 && first <= 0x39)) return null;
  try {
    return input.readInteger();
  } catch (error) {
    // A parser must rethrow what it does not know: that is how it is stopped when bytes run out.
    if (error instanceof StreamError && error.code === "ERANGE") return null;
    throw error;
  }
}
