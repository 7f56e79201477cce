import { sideTable } from "../_errors/side_table.ts";

/** How deep streams may lie inside each other. A read goes down through all of them on the stack. */
export const MAX_DEPTH = 256;

const depths = /* @__PURE__ */ sideTable<number>();

/** How many streams lie below `stream`. */
export function depthOf(stream: object): number {
  return depths.get(stream) ?? 0;
}

/** Notes that `stream` reads from `below`. */
export function noteNesting(stream: object, below: object): void {
  depths.set(stream, depthOf(below) + 1);
}
