import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Readable } from "node:stream";
import {
  AsyncInStream,
  IO_CLOSED,
  IO_CLOSING,
  IO_EOF,
  IO_OPENED,
  IO_OPENING,
  IO_READING,
} from "../../mod.ts";
import {
  delay,
  fromUtf8,
  PROCESSES,
  PURE,
  rejectsCode,
  script,
  tempDir,
  throwsCode,
  utf16,
  utf8,
} from "../support.ts";
import { byteByByte } from "./steps.ts";

/** An open stream, and the controller that feeds it. */
async function fed(options?: ConstructorParameters<typeof AsyncInStream>[1]) {
  let feed!: ReadableStreamDefaultController<Uint8Array>;
  const source = new ReadableStream<Uint8Array>({
    start: (controller) => void (feed = controller),
  });
  const stream = await new AsyncInStream(source, options).open();
  return { stream, source, feed, send: (text: string) => feed.enqueue(utf8(text)) };
}

describe("what AsyncInStream wraps", PROCESSES, () => {
  const text = "é\r\ntwo\n";
  const assertLines = async (source: ConstructorParameters<typeof AsyncInStream>[0]) => {
    await using stream = await new AsyncInStream(source, { bufSize: 3 }).open();
    assertEquals(await Array.fromAsync(stream.lines()), ["é", "two"]);
  };

  it("is a file", async () => {
    using dir = tempDir();
    await assertLines(await Deno.open(dir.file("a", utf16("\ufeff" + text, false))));
  });

  it("is a large file, which is read ahead without moving its lines or seeks", async () => {
    using dir = tempDir();
    const lines = Array.from({ length: 30_000 }, (_, n) => `${n}`.padEnd(98, n % 999 ? "." : "é"));
    await using file = await new AsyncInStream(await Deno.open(dir.file("a", lines.join("\r\n"))))
      .open();
    for (const count of [9000, lines.length, 7000]) {
      assertEquals(await file.seek(0), 0);
      for (const expected of lines.slice(0, count)) assertEquals(await file.line(), expected);
    }
  });

  it("is a child's pipe", async () => {
    const [program, ...args] = script(`p.pout.put(${JSON.stringify(text)})`);
    await using child = new Deno.Command(program, { args, stdout: "piped" }).spawn();
    await assertLines(child.stdout);
  });

  it("is a DecompressionStream", () => {
    const zipped = new Response(text).body!.pipeThrough(new CompressionStream("gzip"));
    return assertLines(zipped.pipeThrough(new DecompressionStream("gzip")));
  });

  it("is an async iterable, such as a Node stream", () => assertLines(Readable.from([utf8(text)])));

  it("is nothing else", async () => {
    await rejectsCode("EINVAL", new AsyncInStream("text" as never).open(), "A source is");
    await using strings = await new AsyncInStream(ReadableStream.from(["a"]) as never).open();
    await rejectsCode("EINVAL", strings.line(), "Uint8Array chunks");
  });
});

describe("AsyncInStream", PURE, () => {
  it("has no eof to test by mistake, and is EBADF until opened", async () => {
    const stream = new AsyncInStream(byteByByte(utf8("a")));
    // @ts-expect-error: a promise would always be true
    assertEquals(stream.eof, undefined);
    await rejectsCode("EBADF", stream.atEof(), "open()");
    await (await stream.open()).close();
    assertEquals(await stream.atEof(), true);
    await rejectsCode("EBADF", Array.fromAsync(stream.lines()), "before its loop");
    await rejectsCode("EBADF", stream.line());
  });

  it("announces each status once, and runs calls made while it opens", async () => {
    const seen: number[] = [];
    const stream = new AsyncInStream(() => delay(5).then(() => byteByByte(utf8("a\nb"))));
    stream.onStatus = (_, code) => seen.push(code);
    assertEquals(await Promise.all([stream.open(), stream.line(), stream.line()]), [
      stream,
      "a",
      "b",
    ]);
    await stream.close();
    assertEquals(seen, [IO_OPENING, IO_OPENED, IO_READING, IO_EOF, IO_CLOSING, IO_CLOSED]);
  });

  it("gives a line at its CR, and then exactly the body", async () => {
    const { stream, send } = await fed();
    send("head\r");
    assertEquals(await stream.line(), "head");
    send("\n");
    assertEquals(await stream.waitFor(0), false);
    send("body");
    const body = new Uint8Array(4);
    assertEquals([await stream.read(body, 4), fromUtf8(body)], [4, "body"]);
  });

  it("loses nothing to a timeout, while a skip keeps its progress", async () => {
    const { stream, send } = await fed({ timeout: 5 });
    send("half ");
    await rejectsCode("ETIMEDOUT", stream.line(), "5 ms");
    await rejectsCode("ETIMEDOUT", stream.read(new Uint8Array(9), 9));
    await rejectsCode("ETIMEDOUT", stream.token("*"));
    send("a line\n  ");
    assertEquals(await stream.line(), "half a line");
    await rejectsCode("ETIMEDOUT", stream.skip(9));
    send(" x");
    assertEquals([await stream.skipToken(" "), stream.tell()], [1, 15]);
  });

  it("polls all that has arrived, however small its buffer", async () => {
    const { stream, send, feed } = await fed({ timeout: 0, bufSize: 1 });
    assertEquals(await stream.waitFor(0), false);
    send("arrived\n");
    assertEquals([await stream.waitFor(0), await stream.line()], [true, "arrived"]);
    await rejectsCode("ETIMEDOUT", stream.get());
    await rejectsCode("EINVAL", stream.waitFor(-2), "timeout");
    feed.close();
    assertEquals([await stream.waitFor(-1), await stream.atEof()], [true, true]);
  });

  it("times out on a source that never lets a timer run", async () => {
    await using stream = await new AsyncInStream({ read: (p) => Promise.resolve(p.length) }, {
      timeout: 10,
    }).open();
    await rejectsCode("ETIMEDOUT", stream.skipLine());
  });

  it("rejects what is pending when it is cancelled, closed or aborted", async () => {
    for (const how of ["cancel", "close", "abort"] as const) {
      const controller = new AbortController();
      const { stream } = await fed({ signal: controller.signal, timeout: 60_000 });
      const pending = [stream.line(), stream.waitFor(60_000)].map((call) =>
        rejectsCode("ECANCELED", call)
      );
      if (how === "abort") controller.abort();
      else stream[how]();
      assertEquals([stream.active, stream.cancelled], [false, how !== "close"]);
      await Promise.all([...pending, stream.close()]);
      await rejectsCode(how === "abort" ? "ECANCELED" : "EBADF", stream.line());
    }
  });

  it("gives up an opening that is slow, and closes the source that comes late", async () => {
    const late = Promise.withResolvers<void>();
    const source = { read: () => Promise.resolve(null), close: late.resolve };
    await rejectsCode(
      "ETIMEDOUT",
      new AsyncInStream(() => delay(50).then(() => source), { timeout: 1 }).open(),
    );
    await late.promise;
    await rejectsCode(
      "ECANCELED",
      new AsyncInStream(source, { signal: AbortSignal.abort() }).open(),
    );
  });

  it("closes although its generator is stuck", async () => {
    async function* stuck() {
      yield await new Promise<Uint8Array>(() => {});
    }
    await using stream = await new AsyncInStream(stuck()).open();
    assertEquals(await stream.waitFor(0), false);
  });

  it("gives the lines before a failure, and then the failure for good", async () => {
    const { stream, send, feed } = await fed();
    send("whole\npart");
    await stream.waitFor(-1);
    feed.error(new Error("cut"));
    assertEquals(await stream.line(), "whole");
    await rejectsCode("EIO", stream.line(), "cut");
    await rejectsCode("EIO", new Response(stream.readable).text(), "cut");
    assert(!stream.active);
  });

  it("goes on with its lines after one that is too long", async () => {
    const { stream, send } = await fed();
    send("too long\nok\n");
    const lines = stream.lines(3);
    await rejectsCode("ERANGE", lines.next());
    await stream.skipLine();
    assertEquals((await lines.next()).value, "ok");
  });

  it("leads back to a web stream with its buffered bytes first", async () => {
    const { stream, send, feed } = await fed();
    send("head\r\n!buffered ");
    assertEquals([
      await stream.line(),
      await stream.get(),
      stream.putBack(),
      await stream.getByte(),
    ], ["head", "!", undefined, 33]);
    send("later");
    feed.close();
    assertEquals([await new Response(stream.readable).text(), stream.active], [
      "buffered later",
      false,
    ]);
    throwsCode("EBADF", () => stream.readable);
  });

  it("leaves its source usable with autoClose off", async () => {
    const { stream, source, send } = await fed({ autoClose: false });
    await stream.waitFor(0);
    await stream.readable.cancel();
    send("later");
    assertEquals((await source.getReader().read()).value, utf8("later"));
  });
});
