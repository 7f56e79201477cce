// The tables of the access report.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Table } from "../../examples/access/table.ts";
import { fc, PROCESSES, PURE, run, script } from "../support.ts";

describe("a table", PURE, () => {
  it("gives the rows that counting and sorting all keys would", async () => {
    // Keys of one length and ending share their place among the latest.
    const key = fc.tuple(fc.nat(20), fc.constantFrom("", ".html", "/a/rather/long/path.html"));
    await fc.assert(fc.property(fc.array(key, { size: "large" }), (pairs) => {
      const keys = pairs.map((pair) => pair.join(""));
      const table = new Table();
      for (const key of keys) table.count(key);
      const rows = [...new Set(keys)].sort()
        .map((key) => ({ key, requests: keys.filter((other) => other === key).length }));
      assertEquals(table.top(10), rows.sort((a, b) => b.requests - a.requests).slice(0, 10));
    }));
  });
});

describe("the memory of a table", PROCESSES, () => {
  it("holds its keys, and not the lines around them", async () => {
    const code = `
      import { Table } from "${import.meta.resolve("../../examples/access/table.ts")}";
      const used = () => (gc(), gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external);
      const lines = Array.from({ length: 2000 }, (_, i) => "/a/long/path/" + i + " ".padEnd(5000));
      const text = lines.join("\\n");
      const input = new p.InMemory(text).open();
      const [table, before] = [new Table(), used()];
      for (; !input.eof; input.skipLine()) table.count(input.token("!-z"));
      console.log((used() - before) / input.tellx(), table.top(2000).length, lines.length, text.length);`;
    const { out, err } = await run(script(code, "--allow-read", "--v8-flags=--expose-gc"));
    const [share, rows] = out.split(" ").map(Number);
    assertEquals([err, rows], ["", 2000]);
    assertLess(share, 0.1);
  });
});
