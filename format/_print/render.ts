import type { ByteBuffer } from "../_byte_buffer.ts";
import { fieldOf, isObject, type ObjectTexts, objectTexts, withoutStars } from "./arguments.ts";
import { type Plan, planFor } from "./parse.ts";
import { putSteps, type QuickPlan } from "./quick_plan.ts";
import { roomFor, writeField } from "./quick.ts";
import type { Spec } from "./spec.ts";
import { putTextField } from "./text.ts";

/** Appends the formatted `args` to `out`, and returns where they start; or throws and adds nothing. */
export function render(out: ByteBuffer, format: string, args: readonly unknown[]): number {
  const plan = planFor(format, args);
  const { quick } = plan;
  if (quick !== undefined) {
    const start = out.length;
    const declined = putSteps(out, quick, args, 0);
    if (declined === quick.steps.length) return start;
    if (!args.some(isObject)) return finishPlan(out, quick, args, declined, start);
    out.length = start;
  }
  return renderFields(out, plan, args, objectTexts(plan.specs, args));
}

/** Like {@linkcode render}, for a format with one byte in each character, which need not be text. */
export function renderBinary(out: ByteBuffer, format: string, args: readonly unknown[]): number {
  const plan = planFor(format, args);
  return renderFields(out, plan, args, objectTexts(plan.specs, args), true);
}

/** Objects were turned into `texts` before anything is written, so a `toString` may use `out` itself. */
export function renderFields(
  out: ByteBuffer,
  { specs, tail }: Plan,
  args: readonly unknown[],
  texts: ObjectTexts | undefined,
  isBinary: boolean = false,
): number {
  const start = out.length;
  try {
    for (let i = 0; i < specs.length; i++) {
      const spec = withoutStars(specs[i]!, args);
      putLiteral(out, spec.before, isBinary);
      const text = texts?.[i];
      const arg = text ?? args[spec.arg];
      const end = writeField(out.reserve(roomFor(spec)), out.length, spec, arg);
      if (end >= 0) out.length = end;
      else if (text !== undefined) putTextField(out, spec, text);
      else putAnyField(out, spec, arg);
    }
    putLiteral(out, tail, isBinary);
    return start;
  } catch (error) {
    out.length = start;
    throw error;
  }
}

/** Goes on from the step that was declined. No argument is an object, so no user code runs. */
function finishPlan(
  out: ByteBuffer,
  plan: QuickPlan,
  args: readonly unknown[],
  declined: number,
  start: number,
): number {
  try {
    for (let i = declined; i < plan.steps.length; i = putSteps(out, plan, args, i + 1)) {
      const spec = plan.steps[i] as Spec;
      putAnyField(out, spec, args[spec.arg]);
    }
    return start;
  } catch (error) {
    out.length = start;
    throw error;
  }
}

/** Appends a field that its quick writer has declined. */
function putAnyField(out: ByteBuffer, spec: Spec, arg: unknown): void {
  if (typeof arg === "string" && spec.conversion === "s") putTextField(out, spec, arg);
  else out.putText(fieldOf(spec, arg));
}

function putLiteral(out: ByteBuffer, text: string, isBinary: boolean): void {
  if (!isBinary) out.putText(text);
  else for (let i = 0; i < text.length; i++) out.putByte(text.charCodeAt(i));
}
