import type { ByteBuffer } from "../_byte_buffer.ts";
import { decline, roomFor } from "./quick.ts";
import { hasStar, type Spec } from "./spec.ts";

/** The most room that a quick plan may need. */
export const MAX_ROOM = 1024;

/** A format whose literals are ASCII and whose every field has a quick writer. */
export interface QuickPlan {
  /** Each byte of literal text, and each specifier, in order. */
  steps: (number | Spec)[];
  /** The most bytes that it writes. */
  room: number;
}

/** The quick plan for `specs` and the `tail` after them, if they can have one. */
export function quickPlan(specs: Spec[], tail: string): QuickPlan | undefined {
  const literals = specs.map((spec) => spec.before).join("") + tail;
  const room = specs.reduce((sum, spec) => sum + roomFor(spec), literals.length);
  const isFixed = (spec: Spec): boolean => spec.quick !== decline && !hasStar(spec);
  if (room > MAX_ROOM || /[^\0-\x7f]/.test(literals) || !specs.every(isFixed)) return undefined;
  const codes = (text: string): number[] => Array.from(text, (char) => char.charCodeAt(0));
  return {
    steps: [...specs.flatMap((spec) => [...codes(spec.before), spec]), ...codes(tail)],
    room,
  };
}

/**
 * Appends the whole result, or adds nothing and returns false. It runs no user code and throws
 * nothing, because a writer declines every argument but a plain string or number.
 */
export function putQuickly(out: ByteBuffer, plan: QuickPlan, args: readonly unknown[]): boolean {
  const { steps } = plan;
  const bytes = out.reserve(plan.room);
  let at = out.length;
  for (let i = 0; i < steps.length; i++) {
    const step = steps[i];
    if (typeof step === "number") bytes[at++] = step;
    else if ((at = step.quick(bytes, at, step, args[step.arg])) < 0) return false;
  }
  out.length = at;
  return true;
}
