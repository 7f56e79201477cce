import { BoundedCache } from "../_bounded_cache.ts";
import type { ByteBuffer } from "../_byte_buffer.ts";
import { notAFormat } from "../_messages.ts";
import { putFloat } from "./float.ts";
import { putInteger } from "./integer.ts";
import { parse, type Plan } from "./parse.ts";
import { roomFor, withWriter } from "./quick.ts";
import { putQuickly } from "./quick_plan.ts";
import { hasStar, MAX_FIELD, mismatch, type Spec } from "./spec.ts";
import { charText, objectText, putByteString, putString } from "./text.ts";
import { timeText } from "./time.ts";
import { FormatError } from "../format_error.ts";

type Texts = (string | Uint8Array | undefined)[];

const plans = new BoundedCache(parse);

/** Appends the formatted `args` to `out`, and returns where they start; or throws and adds nothing. */
export function render(out: ByteBuffer, format: string, args: readonly unknown[]): number {
  if (typeof format !== "string") throw notAFormat(format);
  const plan = plans.get(format);
  if (args.length < plan.arity) throw missingArgument(plan, args.length);
  const start = out.length;
  if (plan.quick !== undefined && putQuickly(out, plan.quick, args)) return start;
  return renderFields(out, plan, args);
}

/** Objects are turned into text before anything is written, so a `toString` may use `out` itself. */
function renderFields(out: ByteBuffer, { specs, tail }: Plan, args: readonly unknown[]): number {
  const texts = objectTexts(specs, args);
  const start = out.length;
  try {
    for (let i = 0; i < specs.length; i++) {
      const parsed = specs[i];
      const spec = hasStar(parsed) ? fillStars(parsed, args) : parsed;
      out.putText(spec.before);
      const text = texts?.[i];
      const arg = text ?? args[spec.arg];
      const end = spec.quick(out.reserve(roomFor(spec)), out.length, spec, arg);
      if (end >= 0) out.length = end;
      else if (text === undefined) putValue(out, spec, arg);
      else if (typeof text === "string") putString(out, spec, text, spec.precision);
      else putByteString(out, spec, text);
    }
    out.putText(tail);
    return start;
  } catch (error) {
    out.length = start;
    throw error;
  }
}

/** The text for each specifier whose argument is an object, or nothing if none is. */
function objectTexts(specs: Spec[], args: readonly unknown[]): Texts | undefined {
  let texts: Texts | undefined;
  for (let i = 0; i < specs.length; i++) {
    const arg = args[specs[i].arg];
    if ((typeof arg === "object" && arg !== null) || typeof arg === "function") {
      (texts ??= [])[i] = objectText(specs[i], arg);
    }
  }
  return texts;
}

function putValue(out: ByteBuffer, spec: Spec, arg: unknown): void {
  switch (spec.conversion) {
    case "s":
      return putString(out, spec, typeof arg === "string" ? arg : String(arg), spec.precision);
    case "d":
    case "x":
    case "i":
    case "u":
    case "o":
    case "X":
    case "p":
      return putInteger(out, spec, arg);
    case "c":
      return putString(out, spec, charText(spec, arg), -1);
    case "t":
    case "T":
      return putString(out, spec, timeText(spec, arg), spec.precision);
    default:
      return putFloat(out, spec, arg);
  }
}

/** A copy of `spec` with each `*` replaced by its argument. */
function fillStars(spec: Spec, args: readonly unknown[]): Spec {
  const size = (index: number, name: string, least: number): number => {
    const arg = args[index];
    const value = typeof arg === "number" || typeof arg === "bigint"
      ? Math.trunc(Number(arg))
      : NaN;
    if (value >= least && value <= MAX_FIELD) return value;
    throw mismatch(spec, `a ${name} of at most ${MAX_FIELD}`, arg, index);
  };
  const filled = { ...spec };
  if (spec.widthArg >= 0) {
    const width = size(spec.widthArg, "width", -MAX_FIELD);
    filled.width = Math.abs(width);
    filled.left ||= width < 0;
    filled.zero &&= !filled.left;
  }
  if (spec.precisionArg >= 0) {
    filled.precision = Math.max(size(spec.precisionArg, "precision", -Number.MAX_VALUE), -1);
  }
  return withWriter(filled);
}

function missingArgument(plan: Plan, given: number): FormatError {
  const uses = (spec: Spec): number[] => [spec.widthArg, spec.precisionArg, spec.arg];
  const isMissing = (index: number): boolean => index >= given;
  const spec = plan.specs.find((spec) => uses(spec).some(isMissing))!;
  const number = uses(spec).find(isMissing)! + 1;
  return new FormatError(`${spec.source} needs argument ${number}, which is missing`);
}
