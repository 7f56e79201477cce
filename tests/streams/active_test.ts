import { assertEquals, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, IO_OPENED } from "../../mod.ts";
import { delay, fromUtf8, PURE, rejectsCode } from "../support.ts";

const body = (text: string) => new Response(text).body!;

describe("setting active on an asynchronous stream", PURE, () => {
  it("opens it once, and later calls wait for that", async () => {
    let opened = 0;
    await using input = new AsyncInStream(() => delay(1).then(() => body(`a${++opened}\nb`)));
    input.active = true;
    input.active = true;
    assertEquals(await input.line(), "a1");
    input.active = true;
    assertEquals([await input.line(), input.active, opened], ["b", true, 1]);
  });

  it("flushes and closes it", async () => {
    let text = "";
    const out = new AsyncOutStream(
      new WritableStream({ write: (p) => void (text += fromUtf8(p)) }),
    );
    out.active = true;
    await out.put("kept");
    out.active = false;
    await rejectsCode("EBADF", out.put("late"));
    await out.close();
    assertEquals([text, out.active], ["kept", false]);
  });

  it("hands a failure to open to the calls that wait and to later ones", async () => {
    const missing = () => {
      throw new Deno.errors.NotFound();
    };
    const openers = [
      ["ENOENT", missing, -1],
      ["ENOENT", () => delay(1).then(missing), -1],
      ["ETIMEDOUT", () => new Promise<never>(() => {}), 5],
    ] as const;
    for (const [code, open, timeout] of openers) {
      await using input = new AsyncInStream(open, { timeout });
      await using out = new AsyncOutStream(open, { timeout });
      input.active = out.active = true;
      const [error] = await Promise.all([
        rejectsCode(code, input.line()),
        rejectsCode(code, out.put("a")),
      ]);
      await delay(10);
      assertStrictEquals(input.error, error);
      await rejectsCode(code, input.atEof());
      await rejectsCode(code, out.flush());
    }
  });

  it("follows the last of several settings", async () => {
    await using input = await new AsyncInStream(() => body("a")).open();
    const reopened = new Promise((resolve) => {
      input.onStatus = (_, code) => code === IO_OPENED && resolve(code);
    });
    input.active = false;
    input.active = true;
    await reopened;
    assertEquals(await input.line(), "a");
    for (const active of [false, true, false]) input.active = active;
    await delay(30);
    assertEquals([input.active, input.error], [false, undefined]);
  });
});
