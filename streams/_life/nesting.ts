import { traitsFor, traitsOf } from "../_support/traits.ts";

/** How deep streams may lie inside each other. A read goes down through all of them on the stack. */
export const MAX_DEPTH = 256;

/** How many streams lie below `stream`. */
export function depthOf(stream: object): number {
  return traitsOf(stream)?.depth ?? 0;
}

/** Notes that `stream` reads from `below`. */
export function noteNesting(stream: object, below: object): void {
  const traits = traitsFor(stream);
  traits.below = below;
  traits.depth = depthOf(below) + 1;
}
