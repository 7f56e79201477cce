// From the arguments of a call to the text of each field.

import { floatField } from "./float.ts";
import { integerField } from "./integer.ts";
import { withWriter } from "./quick.ts";
import { hasStar, MAX_FIELD, mismatch, type Spec } from "./spec.ts";
import { charField, objectText, stringField, timeText } from "./text.ts";

/** By specifier, the text or bytes of an argument that is an object. */
export type ObjectTexts = (string | Uint8Array | undefined)[];

/** The text for each specifier whose argument is an object, or nothing if none is. */
export function objectTexts(specs: Spec[], args: readonly unknown[]): ObjectTexts | undefined {
  let texts: ObjectTexts | undefined;
  for (let i = 0; i < specs.length; i++) {
    const spec = specs[i]!;
    const arg = args[spec.arg];
    if (isObject(arg)) (texts ??= [])[i] = objectText(spec, arg);
  }
  return texts;
}

/** Whether turning `arg` into text may run the user's code. */
export function isObject(arg: unknown): arg is object {
  return (typeof arg === "object" && arg !== null) || typeof arg === "function";
}

/** The whole field for `arg`. */
export function fieldOf(spec: Spec, arg: unknown): string {
  if (spec.base !== 0) return integerField(spec, arg);
  switch (spec.conversion) {
    case "s":
      return stringField(spec, typeof arg === "string" ? arg : String(arg));
    case "c":
      return charField(spec, arg);
    case "t":
    case "T":
      return stringField(spec, timeText(spec, arg));
    default:
      return floatField(spec, arg);
  }
}

/** `spec`, or a copy with each `*` replaced by its argument. */
export function withoutStars(spec: Spec, args: readonly unknown[]): Spec {
  return hasStar(spec) ? fillStars(spec, args) : spec;
}

function fillStars(spec: Spec, args: readonly unknown[]): Spec {
  let { width, left, precision } = spec;
  if (spec.widthArg >= 0) {
    const signed = sizeOf(spec, args, spec.widthArg, "width", -MAX_FIELD);
    width = Math.abs(signed);
    left ||= signed < 0;
  }
  if (spec.precisionArg >= 0) {
    precision = Math.max(sizeOf(spec, args, spec.precisionArg, "precision", -Number.MAX_VALUE), -1);
  }
  const last = spec.filled;
  if (last?.width === width && last.left === left && last.precision === precision) return last;
  const zero = spec.zero && !left;
  return spec.filled = withWriter({ ...spec, width, left, precision, zero, filled: undefined });
}

function sizeOf(
  spec: Spec,
  args: readonly unknown[],
  index: number,
  name: string,
  least: number,
): number {
  const arg = args[index];
  const value = typeof arg === "number" || typeof arg === "bigint" ? Math.trunc(Number(arg)) : NaN;
  if (value >= least && value <= MAX_FIELD) return value;
  throw mismatch(spec, `a ${name} of at most ${MAX_FIELD}`, arg, index);
}
