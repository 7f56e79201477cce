import { decompose, shiftToEven } from "../_double.ts";
import type { Spec } from "./spec.ts";

/**
 * `%a` of a finite `value` that is not negative, after the `0x`. As in glibc on x86-64, a double
 * leads with one bit (0 for a subnormal), and a long double with four.
 */
export function hexFloat(value: number | bigint, spec: Spec): string {
  const { mantissa, exponent } = decompose(value);
  const isDouble = typeof value === "number" && !spec.longDouble;
  const fractionBits = isDouble ? 52 : mantissa.toString(2).length - (spec.longDouble ? 4 : 1);
  const exactPlaces = Math.max(Math.ceil(fractionBits / 4), 0);
  const places = spec.precision < 0 ? exactPlaces : Math.min(spec.precision, exactPlaces);

  const rounded = shiftToEven(mantissa, fractionBits - 4 * places);
  const digits = rounded.toString(16).padStart(places + 1, "0");
  // Rounding 0xf.f up gives 0x10.0, which is shown as 0x1.0 with a larger exponent.
  const carry = digits.length - places - 1;
  const power = mantissa === 0n ? 0 : exponent + fractionBits + 4 * carry;

  let fraction = digits.slice(1, places + 1);
  fraction = spec.precision < 0
    ? fraction.replace(/0+$/, "")
    : fraction.padEnd(spec.precision, "0");
  const point = fraction !== "" || spec.alternate ? "." : "";
  return `${digits[0]}${point}${fraction}p${power < 0 ? "" : "+"}${power}`;
}
