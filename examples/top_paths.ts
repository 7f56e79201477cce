// Prints the ten most requested paths in a web server's log, in the Common or Combined format.
//
//   deno run --allow-read examples/top_paths.ts examples/access.log
//   zcat access.log.gz | deno run examples/top_paths.ts

import { openInput, perr, pout, runTool } from "../mod.ts";

// This matches `[time] "GET /path HTTP/1.1" 200 512`. A backslash escapes a quote in the path.
const REQUEST = /\] "[A-Z-]+ ((?:[^"\\\p{Cc}]|\\[!-~])+?)(?: HTTP\/[\d.]+)?" [\d-]+ [\d-]/u;

await runTool(() => {
  const counts = new Map<string, number>();
  let unread = 0;
  for (const name of Deno.args.length > 0 ? Deno.args : ["-"]) {
    using log = openInput(name, { invalid: "replace" });
    log.forEachLine((line) => {
      const path = REQUEST.exec(line)?.[1];
      if (path !== undefined) counts.set(path, (counts.get(path) ?? 0) + 1);
      else if (line.trim() !== "") unread++;
    });
  }
  if (unread > 0) perr.putf("Lines with no path, or not in plain Combined format: %d\n", unread);
  if (unread > 0 && counts.size === 0) Deno.exitCode = 1;
  const ranked = [...counts].sort(([, a], [, b]) => b - a);
  for (const [path, count] of ranked.slice(0, 10)) pout.putf("%8d %s\n", count, path);
});
