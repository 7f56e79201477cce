// The checks that start programs on other versions of the runtimes.

import { assertServes } from "../package/registry_check.ts";
import { assertRunsStreams } from "../package/streams_check.ts";
import { assertRunsClients } from "./clients_check.ts";
import { nodeFromConda, type Runtime, runtimeFromNpm } from "./runtimes.ts";
import type { Stage } from "./stage.ts";

export interface Check {
  name: string;
  runtime: Runtime;
  /** `program` is the runtime's path, and `dir` is a new folder with the tarball installed. */
  check(program: string, dir: Stage): Promise<void>;
}

/** The checks of a Node or a Bun that also runs the tests. */
export function checksOf(name: string, runtime: Runtime): Check[] {
  return [
    { name: `${name} streams`, runtime, check: assertRunsStreams },
    {
      name: `${name} clients`,
      runtime,
      check: (program, dir) => assertRunsClients([program], dir, "node"),
    },
  ];
}

/** The checks of versions that each have a fault or a limit of their own. */
export const OTHER_VERSIONS: Check[] = [
  { name: "deno2.2.0 registry", runtime: runtimeFromNpm("deno", "2.2.0"), check: assertServes },
  {
    name: "deno2.2.15 clients",
    runtime: runtimeFromNpm("deno", "2.2.15"),
    check: (deno, dir) => assertRunsClients([deno, "run", "-A"], dir, "deno"),
  },
  // Its `TextDecoder` takes Windows-1252 for Latin-1.
  { name: "node22.13 streams", runtime: nodeFromConda("22.13.0"), check: assertRunsStreams },
  {
    name: "bun1.3 refusals",
    runtime: runtimeFromNpm("bun", "1.3.14"),
    check: (bun, dir) => assertRunsClients([bun], dir, "old bun"),
  },
];
