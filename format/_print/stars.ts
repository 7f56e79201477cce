import { withWriter } from "./quick.ts";
import { hasStar, MAX_FIELD, mismatch, type Spec } from "./spec.ts";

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
