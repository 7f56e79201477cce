// Node makes a descriptor non-blocking for every process that shares it. Deno cannot set that up, nor
// make a terminal, so a Python program does.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { hasProgram, isLong, isWindows, PROCESSES, ROOT, run, script } from "../support.ts";

/** Numbered lines of the sizes around which writing changes, and then many short ones. */
function pieces(): string[] {
  const sizes = [0, 1, 80, 511, 512, 1021, 1022, 1023, 1024, 4095, 4096, 8191, 8192, 70_000];
  const long = sizes.map((size, n) => "".padEnd(size, `${n}abcdefg`));
  const short = Array.from({ length: 12_000 }, (_, n) => `line ${n}\n`);
  return [short.join(""), ...long.flatMap((text) => [text + "\n", text, "\n"]), ...short, "end"];
}

const READER = ["python3", `${ROOT}tests/fixtures/slow_reader.py`];

const WAYS = {
  "call by call": (out: string) => `for (const piece of (${pieces})()) ${out}.put(piece);`,
  "in one call": (out: string) => `${out}.put((${pieces})().join(""));`,
  "in small calls": (out: string) =>
    `for (const piece of (${pieces})().join("").match(/.{1,300}/gs)) ${out}.put(piece);`,
};

describe("output to a slow reader", {
  ...PROCESSES,
  ignore: !isLong || isWindows || !hasProgram("python3"),
}, () => {
  it("is exact when another writer has filled the pipe", async () => {
    const code = `try { for (;;) Deno.stdout.writeSync(new Uint8Array(4096)) } catch { /* Full */ }
      for (const word of ["one", "two"]) p.pout.putLine(word);`;
    const { out } = await run([...READER, "pipe", "1", ...script(code)]);
    assertEquals(out.replace(/^\0+/, ""), "one\ntwo\n");
  });

  for (const kind of ["pipe", "unix", "tcp", "terminal"]) {
    it(`is exact on a non-blocking ${kind}, with no permission`, async () => {
      const expected = pieces().join("");
      const cases = Object.values(WAYS).map((way) => ["1", way("p.pout")]);
      cases.push(["2", WAYS["call by call"]("p.perr")]);
      await Promise.all(cases.map(async ([stream, code]) => {
        const { out, err, code: status } = await run([...READER, kind, stream, ...script(code)]);
        assertEquals([status, err, out.length], [0, "", expected.length]);
        assert(out === expected);
      }));
    });
  }
});
