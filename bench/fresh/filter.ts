// Prints a file in upper case.

import { openInput, pout, runTool } from "../../streams/mod.ts";

await runTool(() => {
  using input = openInput(Deno.args[0]);
  input.forEachLine((line) => pout.putLine(line.toUpperCase()));
});
