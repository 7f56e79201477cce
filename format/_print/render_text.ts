import { ByteBuffer } from "../_byte_buffer.ts";
import { fieldOf, type ObjectTexts, objectTexts, withoutStars } from "./arguments.ts";
import { type Plan, planFor } from "./parse.ts";
import { MAX_ROOM, putSteps } from "./quick_plan.ts";
import { writeField } from "./quick.ts";
import { renderFields } from "./render.ts";
import type { Spec } from "./spec.ts";
import { asciiText, TextBuilder } from "./text_builder.ts";
import { stringField } from "./text.ts";

// All calls share these two. That is safe, because no code of the user's runs while they are in
// use.
const scratch = new ByteBuffer(MAX_ROOM);
const builder = new TextBuilder();

/** The formatted `args` as a string. */
export function renderText(format: string, args: readonly unknown[]): string {
  const plan = planFor(format, args);
  const { quick } = plan;
  if (quick?.isDense) {
    scratch.length = 0;
    const isWhole = putSteps(scratch, quick, args, 0) === quick.steps.length;
    if (isWhole) return asciiText(scratch.bytes, scratch.length);
  }
  return joinFields(plan, args);
}

/** Text that is a string already, a literal or an argument, is joined as it is. */
function joinFields(plan: Plan, args: readonly unknown[]): string {
  const { specs } = plan;
  const texts = objectTexts(specs, args);
  if (texts?.some(isBytes)) return decodeFields(plan, args, texts);
  let result = "";
  for (let i = 0; i < specs.length; i++) {
    const spec = withoutStars(specs[i]!, args);
    const arg = args[spec.arg];
    const text = texts?.[i];
    const field = typeof text === "string"
      ? stringField(spec, text)
      : quickNumber(spec, arg) ?? fieldOf(spec, arg);
    result = result + spec.before + field;
  }
  return result + plan.tail;
}

function quickNumber(spec: Spec, arg: unknown): string | undefined {
  if (typeof arg !== "number" || spec.conversion === "c" || spec.width > MAX_ROOM) return undefined;
  const end = writeField(scratch.bytes, 0, spec, arg);
  return end < 0 ? undefined : asciiText(scratch.bytes, end);
}

function isBytes(text: unknown): boolean {
  return text instanceof Uint8Array;
}

/**
 * Renders a format that has bytes among its arguments. All are decoded together, because one
 * character may be split over two of them.
 */
function decodeFields(plan: Plan, args: readonly unknown[], texts: ObjectTexts): string {
  try {
    renderFields(builder.out, plan, args, texts);
    return builder.toString();
  } finally {
    builder.clear();
  }
}
