// Sums the fourth column of a file of rows.

import { InFile, pout } from "../../streams/mod.ts";

using input = new InFile(Deno.args[0]!).open();
let sum = 0;
for (let row; (row = input.scanf("%*d;%*[^;];%*[^;];%f")) !== null;) sum += row[0];
pout.putf("%.2f\n", sum);
