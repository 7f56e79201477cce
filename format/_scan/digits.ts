// What integers and floats share. Each function looks only at the text before `stop`.

import { digitOf, MINUS, PLUS, ZERO } from "../_ascii.ts";
import type { CharTest } from "./state.ts";

/** The unit at `at`, or 0, which is in no number, from `stop` on. */
export function codeAt(text: string, at: number, stop: number): number {
  return at < stop ? text.charCodeAt(at) : 0;
}

export function isSign(code: number): boolean {
  return code === PLUS || code === MINUS;
}

/** Whether `0x` or `0X` stands at `at`. */
export function hasHexMark(text: string, at: number, stop: number): boolean {
  return codeAt(text, at, stop) === ZERO && (codeAt(text, at + 1, stop) | 0x20) === 0x78;
}

/** The test for the digits of each base. */
export const IS_DIGIT: Readonly<Record<number, CharTest>> = {
  8: (code) => digitOf(code) < 8,
  10: (code) => digitOf(code) < 10,
  16: (code) => digitOf(code) < 16,
};

/** The index after the run of characters at `at` that pass `test`. */
export function skipRun(text: string, at: number, stop: number, test: CharTest): number {
  while (at < stop && test(text.charCodeAt(at))) at++;
  return at;
}
