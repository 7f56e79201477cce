// From the arguments of a call to the text of each field.

import { floatField } from "./float.ts";
import { integerField } from "./integer.ts";
import type { Spec } from "./spec.ts";
import { charField, objectText, stringField } from "./text.ts";
import { timeText } from "./time.ts";

/** By specifier, the text or bytes of an argument that is an object. */
export type ObjectTexts = (string | Uint8Array | undefined)[];

/** The text for each specifier whose argument is an object, or nothing if none is. */
export function objectTexts(specs: Spec[], args: readonly unknown[]): ObjectTexts | undefined {
  let texts: ObjectTexts | undefined;
  for (let i = 0; i < specs.length; i++) {
    const spec = specs[i]!;
    const arg = args[spec.arg];
    if ((typeof arg === "object" && arg !== null) || typeof arg === "function") {
      (texts ??= [])[i] = objectText(spec, arg);
    }
  }
  return texts;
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
