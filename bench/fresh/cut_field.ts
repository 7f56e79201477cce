// Prints the third column of a file of rows.

import { InFile, pout } from "../../streams/mod.ts";

using input = new InFile(Deno.args[0]!).open();
pout.flushEol = false;
while (!input.eof) {
  input.skipUntil(";");
  input.skipUntil(";");
  pout.putLine(input.readUntil(";"));
  input.skipLine();
}
