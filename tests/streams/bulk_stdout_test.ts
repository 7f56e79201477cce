// On Deno, `pout` learns what its descriptor is in steps, as its output grows.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { hasProgram, isLinux, isLong, PROCESSES, ROOT, run, script } from "../support.ts";

const lineOf = (n: number) => `line ${n} ${"x".repeat(n % 50)}\n`;

function printer(count: number) {
  return script(`p.pout.flushEol = false;
    for (let n = 0; n < ${count}; n++) p.pout.put((${lineOf})(n));`);
}

async function assertExact(reader: string, args: string[], count: number) {
  const expected = Array.from({ length: count }, (_, n) => lineOf(n)).join("");
  const command = ["python3", `${ROOT}tests/fixtures/${reader}`, ...args, ...printer(count)];
  const { code, out, err } = await run(command);
  assertEquals([code, err, out.length], [0, "", expected.length]);
  assert(out === expected);
}

describe(
  "bulk output to pout",
  { ...PROCESSES, ignore: !isLong || !isLinux || !hasProgram("python3") },
  () => {
    for (const kind of ["pipe", "unix"]) {
      it(`is exact for megabytes on a non-blocking ${kind}`, async () => {
        await assertExact("slow_reader.py", [kind, "1"], 60_000);
      });
    }

    it("is exact on a non-blocking TCP socket that is read steadily", async () => {
      // A fault here is a race, which a single run would mostly miss.
      for (let round = 0; round < 6; round++) await assertExact("steady_reader.py", [], 8000);
    });

    it("keeps lines whole in a pipe that several processes share", async () => {
      const shell = ["sh", "-c", '"$@" & "$@" & "$@"; wait', "sh"];
      const { out } = await run([...shell, ...printer(20_000)]);
      const expected = Array.from({ length: 60_000 }, (_, n) => lineOf(n % 20_000));
      assert(out.split(/(?<=\n)/).sort().join("") === expected.sort().join(""));
    });
  },
);
