// The package as `deno publish` uploads it and `deno add` installs it, with a registry on loopback.
import { describe, it } from "@std/testing/bdd";
import { hasProgram, LOOPBACK_PROCESSES } from "../support.ts";
import { assertServes } from "./registry_check.ts";

describe(
  "the package from a registry",
  { ...LOOPBACK_PROCESSES, ignore: !hasProgram("tar") },
  () => {
    it("type-checks and runs the README's examples and a socket exchange", async () => {
      await assertServes(Deno.execPath());
    });
  },
);
