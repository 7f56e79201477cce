// Prints a table of as many rows as the first argument says. The other arguments are its words.

import { pout } from "../../streams/mod.ts";

const [count, ...words] = Deno.args;
pout.flushEol = false;
for (let n = 0, rows = Number(count); n < rows; n++) {
  pout.putf("%7d %-9s %9.2f\n", n, words[n % words.length]!, n / 4);
}
