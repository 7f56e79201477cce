import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import { Duplex, PassThrough, Readable, Writable } from "node:stream";
import { AsyncInStream, AsyncOutStream } from "../../mod.ts";
import { delay, fromUtf8, PURE, rejectsCode, utf8 } from "../support.ts";

const NOTHING = new Uint8Array(0);
const writing = (sink: Writable, options = {}) => new AsyncOutStream(sink, options).open();

describe("empty chunks", PURE, () => {
  it("are passed over, however many come in a row", async () => {
    const chunks = [utf8("a"), ...Array(5000).fill(NOTHING), utf8("b\n"), NOTHING];
    await using input = await new AsyncInStream(ReadableStream.from(chunks)).open();
    assertEquals(await Array.fromAsync(input.lines()), ["ab"]);
  });

  it("do not keep a call from timing out, when they never end", async () => {
    const endless = new ReadableStream({ pull: (controller) => controller.enqueue(NOTHING) });
    await using input = await new AsyncInStream(endless, { timeout: 5 }).open();
    await rejectsCode("ETIMEDOUT", input.line());
  });
});

describe("a Node Readable", PURE, () => {
  it("is destroyed on close: unread, partly read, or with a read pending", async () => {
    for (const reads of [0, 1, 2]) {
      const source = new PassThrough();
      source.write("a\n");
      const input = await new AsyncInStream(source).open();
      if (reads > 0) assertEquals(await input.line(), "a");
      if (reads > 1) assertEquals(await input.waitFor(0), false);
      await input[Symbol.asyncDispose]();
      assert(source.destroyed);
    }
  });

  it("goes back to its owner whole without autoClose, even after a timeout", async () => {
    const source = new PassThrough();
    const input = await new AsyncInStream(source, { autoClose: false, timeout: 1 }).open();
    await rejectsCode("ETIMEDOUT", input.line());
    await input.close();
    source.end("next");
    assertEquals(fromUtf8((await once(source, "data"))[0]), "next");
  });

  it("gives its error, also one from before the first read, and never a false end", async () => {
    const gone = Object.assign(new Error("gone"), { code: "ECONNRESET" });
    for (const [error, code] of [[gone, "ECONNRESET"], [undefined, "EIO"]] as const) {
      const source = new Readable({ read() {} });
      await using input = await new AsyncInStream(source).open();
      source.destroy(error);
      await delay(1);
      await rejectsCode(code, input.atEof());
    }
  });
});

describe("a Node Writable", PURE, () => {
  it("gets every byte, holds calls back, and is ended by close", async () => {
    let text = "";
    const write = (p: Uint8Array, _: unknown, done: () => void) =>
      delay(0).then(() => (text += fromUtf8(p), done()));
    const sink = new Writable({ write: (...args) => void write(...args) });
    const out = await writing(sink, { bufSize: 4 });
    for (const word of ["one ", "two ", "3"]) await out.put(word);
    assertEquals(text, "one two ");
    await out[Symbol.asyncDispose]();
    assertEquals([text, sink.writableFinished], ["one two 3", true]);
  });

  it("fails the call, or the close, with its error", async () => {
    const full = Object.assign(new Error("full"), { code: "ENOSPC" });
    const failing = new Writable({ write: (_p, _, done) => done(full) });
    await using out = await writing(failing, { bufSize: 0 });
    await rejectsCode("ENOSPC", out.put("a"));
    const late = await writing(new Writable({ final: (done) => done(full) }));
    await rejectsCode("ENOSPC", late[Symbol.asyncDispose]());
  });

  it("ends a pending write when it is destroyed", async () => {
    const stuck = new Writable({ write() {} });
    await using out = await writing(stuck, { bufSize: 0 });
    const pending = out.put("a");
    stuck.destroy();
    await rejectsCode("EIO", pending, "closed before its end");
  });

  it("is destroyed by cancel, and left open without autoClose", async () => {
    const [owned, lent] = [new PassThrough(), new PassThrough()];
    await (await writing(owned)).cancel();
    const out = await writing(lent, { autoClose: false });
    await out.put("a");
    await out.close();
    assertEquals([owned.destroyed, lent.writable, fromUtf8(lent.read())], [true, true, "a"]);
  });

  it("is destroyed only after its last line, when it is read too", async () => {
    let text = "";
    const both = new Duplex({ read() {}, write: (p, _, done) => (text += p, done()) });
    {
      await using out = await writing(both);
      await using _input = await new AsyncInStream(both).open();
      await out.put("last line");
    }
    assertEquals([text, both.writableFinished, both.destroyed], ["last line", true, true]);
  });
});
