import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InFile, InMemory, type InStream } from "../../mod.ts";
import { FILES, raw, tempDir, vectors } from "../support.ts";
import { byteByByte, perform, type Step } from "./steps.ts";

async function replay(stream: InStream | AsyncInStream, steps: [Step, unknown][], label: string) {
  await stream.open();
  try {
    for (const [step, expected] of steps) {
      assertEquals(await perform(stream, step), expected, `${step} in ${label}`);
    }
  } finally {
    await stream.close();
  }
}

describe("PTypes' scan vectors", FILES, () => {
  for (const bufSize of [1, 2, 3, 7, -1]) {
    it(`hold on memory, a file and an asynchronous file with bufSize ${bufSize}`, async () => {
      using dir = tempDir();
      const options = { bufSize, encoding: "latin1" };
      for (const { data, steps } of vectors("scan")) {
        const path = dir.file("data", raw(data));
        const streams = [
          new InMemory(raw(data), options),
          new InFile(path, options),
          new AsyncInStream(() => Deno.open(path), options),
        ];
        for (const stream of streams) await replay(stream, steps, JSON.stringify(data));
      }
    });
  }

  it("hold, seek and tell aside, on a source that delivers one byte at a time", async () => {
    for (const { data, steps } of vectors("scan")) {
      const seek = steps.findIndex(([[method]]: [Step]) => method === "seek");
      const kept = steps.slice(0, seek < 0 ? undefined : seek).filter(([[method]]: [Step]) =>
        method !== "tell"
      );
      await replay(
        new AsyncInStream(byteByByte(raw(data)), { encoding: "latin1" }),
        kept,
        JSON.stringify(data),
      );
    }
  });
});
