import { assert, assertEquals, assertLess, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, FormatError } from "../../mod.ts";
import { delay, fromUtf8, PROCESSES, PURE, rejectsCode, script, utf8 } from "../support.ts";

/** A sink that takes at most `most` bytes a call, a moment after it is asked. */
function slowSink(most = Infinity) {
  return {
    text: "",
    closed: false,
    async write(p: Uint8Array) {
      await delay(0);
      this.text += fromUtf8(p.subarray(0, most));
      return Math.min(p.length, most);
    },
    close() {
      this.closed = true;
    },
  };
}

const stuck = () => new WritableStream<Uint8Array>({ write: () => new Promise(() => {}) });

describe("AsyncOutStream", PURE, () => {
  it("writes overlapping calls in order, each whole and as it was when called", async () => {
    const sink = slowSink(3);
    const out = new AsyncOutStream(() => delay(1).then(() => sink), { bufSize: 4, eol: "\n" });
    const bytes = utf8("bytes");
    const calls = [
      out.open(),
      out.putLine("one"),
      out.write(bytes, 4),
      out.putf("%03d", 7),
      out.putByte(33),
      out.putEol(),
      out.close(),
    ];
    bytes.fill(0);
    await rejectsCode("EBADF", out.put("late"));
    await Promise.all(calls);
    assertEquals([sink.text, sink.closed, out.error], ["one\nbyte007!\n", true, undefined]);
  });

  it("holds no more than its buffer when its calls are awaited", async () => {
    const sink = slowSink();
    await using out = await new AsyncOutStream(sink, { bufSize: 100, autoClose: false }).open();
    for (let i = 0; i < 200; i++) {
      await out.put("ten bytes.");
      assertLess(out.tell() - sink.text.length, 100);
    }
    await out.close();
    assertEquals([sink.text.length, sink.closed], [2000, false]);
  });

  it("rejects a bad call, writes nothing of it, and goes on", async () => {
    const sink = slowSink();
    await using out = await new AsyncOutStream(sink, { encoding: "latin1", flushEol: true }).open();
    await assertRejects(() => out.vputf("a%d", []), FormatError);
    await rejectsCode("EILSEQ", out.put("a語"));
    await rejectsCode("ESPIPE", out.seek(1));
    await out.put("b\n");
    assertEquals(sink.text, "b\n");
    await rejectsCode("EINVAL", new AsyncOutStream({} as never).open(), "A sink is");
  });

  it("goes on throwing a write that timed out", async () => {
    await using out = await new AsyncOutStream(stuck(), { timeout: 5 }).open();
    await out.put("a");
    await rejectsCode("ETIMEDOUT", out.flush());
    await rejectsCode("ETIMEDOUT", out.put("b"));
  });

  it("keeps a failure in close(), and throws it at the end of a using block", async () => {
    const failing = [
      new WritableStream({ write: () => Promise.reject(new Deno.errors.BrokenPipe()) }),
      new WritableStream({ close: () => Promise.reject(new Deno.errors.BrokenPipe()) }),
    ];
    for (const sink of failing) {
      const out = await new AsyncOutStream(sink).open();
      await out.put("a");
      await out.close();
      assertEquals(out.error?.code, "EPIPE");
      await rejectsCode("EPIPE", out[Symbol.asyncDispose]());
    }
  });

  it("ends a stuck flush or close when it is cancelled or aborted", async () => {
    const controller = new AbortController();
    await using out = await new AsyncOutStream(stuck(), { signal: controller.signal, bufSize: 0 })
      .open();
    const pending = [rejectsCode("ECANCELED", out.put("a")), out.close()];
    controller.abort();
    await Promise.all(pending);
    await rejectsCode("ECANCELED", out.flush());
  });

  it("aborts a web stream on cancel, so that its reader does not see a clean end", async () => {
    const { readable, writable } = new TransformStream<Uint8Array>();
    const out = await new AsyncOutStream(writable).open();
    await out.put("dropped");
    await out.cancel();
    await rejectsCode("ECANCELED", new Response(readable).text());
  });

  it("leads back to a web stream after its buffered bytes", async () => {
    const sink = slowSink();
    const out = await new AsyncOutStream(sink).open();
    await out.put("buffered ");
    await new Response("piped").body!.pipeTo(out.writable);
    assertEquals([sink.text, sink.closed], ["buffered piped", true]);
    await (await out.open()).writable.abort();
    assert(out.cancelled);
  });
});

describe("a child's pipes", PROCESSES, () => {
  it("carry a dialogue", async () => {
    const [program, ...args] = script(
      `for (const line of p.pin.lines()) p.pout.putLine(line.toUpperCase());`,
    );
    const child = new Deno.Command(program, { args, stdin: "piped", stdout: "piped" }).spawn();
    await using input = await new AsyncInStream(child.stdout).open();
    await using out = await new AsyncOutStream(child.stdin, { flushEol: true }).open();
    await out.putLine("hello");
    assertEquals(await input.line(), "HELLO");
    await out.close();
    assertEquals([await input.atEof(), (await child.status).code], [true, 0]);
  });
});
