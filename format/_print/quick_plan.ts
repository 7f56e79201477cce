import type { ByteBuffer } from "../_byte_buffer.ts";
import { decline, roomFor, writeField } from "./quick.ts";
import { hasStar, type Spec } from "./spec.ts";

/** The most room that a quick plan may need. */
export const MAX_ROOM = 1024;

/** Copying this many characters costs about as much as making a string of one field and joining it. */
const CHARS_PER_JOIN = 16;

/** A format whose literals are ASCII and whose every field has a quick writer. */
export interface QuickPlan {
  /** Each byte of literal text, and each specifier, in order. */
  steps: (number | Spec)[];
  /** The most bytes that it writes. */
  room: number;
  /** Whether it has so little text that a string is made faster from its bytes than by joining. */
  isDense: boolean;
}

/** The quick plan for `specs` and the `tail` after them, if they can have one. */
export function quickPlan(specs: Spec[], tail: string): QuickPlan | undefined {
  const literals = specs.map((spec) => spec.before).join("") + tail;
  const room = specs.reduce((sum, spec) => sum + roomFor(spec), literals.length);
  const isFixed = (spec: Spec): boolean => spec.quick !== decline && !hasStar(spec);
  if (room > MAX_ROOM || /[^\0-\x7f]/.test(literals) || !specs.every(isFixed)) return undefined;
  const codes = (text: string): number[] => Array.from(text, (char) => char.charCodeAt(0));
  const strings = specs.filter((spec) => "sc".includes(spec.conversion)).length;
  const numbers = specs.length - strings;
  return {
    isDense: numbers > 0 && literals.length <= CHARS_PER_JOIN * (numbers - strings),
    steps: [...specs.flatMap((spec) => [...codes(spec.before), spec]), ...codes(tail)],
    room,
  };
}

/**
 * Appends the steps from the index `from`, and returns the index of the first that is declined, or
 * their count. It runs no user code and throws nothing, because a writer declines every argument
 * but a plain string or number.
 */
export function putSteps(
  out: ByteBuffer,
  { steps, room }: QuickPlan,
  args: readonly unknown[],
  from: number,
): number {
  const bytes = out.reserve(room);
  let at = out.length, i = from;
  for (; i < steps.length; i++) {
    const step = steps[i]!;
    if (typeof step === "number") bytes[at++] = step;
    else {
      const end = writeField(bytes, at, step, args[step.arg]);
      if (end < 0) break;
      at = end;
    }
  }
  out.length = at;
  return i;
}
