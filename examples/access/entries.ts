import { InMemory } from "../../streams/mod.ts";
import type { Entry, Layout } from "./entry.ts";

const BLANK = /^[\s\0]*$/;

/** The entries in the text of a line, as a rule one, with `null` for one that is malformed. */
export function entriesIn(line: string, layout: Layout): (Entry | null)[] {
  return line.split(layout.seam).filter((part) => !BLANK.test(part)).map((part) => {
    using input = new InMemory(part, { lineEnd: "lf", binary: true }).open();
    return layout.read(input);
  });
}
