// ConnStream over a pair of web streams. Connections of Deno's and of Node's are tested elsewhere.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { ConnStream } from "../../mod.ts";
import { fromUtf8, isWindows, PROCESSES, PURE, rejectsCode, throwsCode, utf8 } from "../support.ts";

/** A pair of streams, and what happens to them. */
function pair() {
  const events: string[] = [];
  let input!: ReadableStreamDefaultController<Uint8Array>;
  const readable = new ReadableStream<Uint8Array>({
    start: (controller) => void (input = controller),
    cancel: () => void events.push("cancel"),
  });
  const writable = new WritableStream<Uint8Array>({
    write: (chunk) => void events.push(fromUtf8(chunk)),
    close: () => void events.push("close"),
    abort: () => void events.push("abort"),
  });
  return { readable, writable, input, events };
}

function child(script: string) {
  const options = { stdin: "piped", stdout: "piped" } as const;
  const { stdout, stdin, status } = new Deno.Command("sh", { args: ["-c", script], ...options })
    .spawn();
  return { stream: new ConnStream({ readable: stdout, writable: stdin }), status };
}

describe("a ConnStream over web streams", PURE, () => {
  it("gathers its writes, reads after its half-close, and closes both", async () => {
    const ends = pair();
    const stream = await new ConnStream(ends).open();
    await stream.put("one ");
    await stream.put("two");
    await stream.closeWrite();
    ends.input.enqueue(utf8("reply\n"));
    assertEquals(await stream.line(), "reply");
    await stream[Symbol.asyncDispose]();
    assertEquals(ends.events, ["one two", "close", "cancel"]);
  });

  it("aborts its output when it is cancelled, or was never opened", async () => {
    for (const opens of [true, false]) {
      const ends = pair();
      const stream = new ConnStream(ends);
      if (opens) await (await stream.open()).put("dropped");
      await (opens ? stream.cancel() : stream.close());
      assertEquals(ends.events.sort(), ["abort", "cancel"]);
    }
  });

  it("gives a failure of its input, under its name", async () => {
    for (const [options, name] of [[{}, "[<stream>]"], [{ name: "modem" }, "[modem]"]] as const) {
      const ends = pair();
      await using stream = await new ConnStream(ends, options).open();
      ends.input.error(new Error("unplugged"));
      await rejectsCode("EIO", stream.line(), `unplugged ${name}`);
      await stream.closeWrite();
      await rejectsCode("EBADF", stream.put("late"), name);
    }
  });

  it("refuses half a pair, or one that is in use", () => {
    const { readable, writable } = pair();
    throwsCode("EINVAL", () => new ConnStream({ readable } as never), "{ readable, writable }");
    throwsCode("EINVAL", () => new ConnStream({ readable: {}, writable } as never), "A source is");
    assertEquals(writable.locked, false);
    readable.getReader();
    throwsCode("EINVAL", () => new ConnStream({ readable, writable }), "locked");
  });
});

describe("a ConnStream over a child", { ...PROCESSES, ignore: isWindows }, () => {
  it("moves megabytes both ways at once", async () => {
    const { stream, status } = child("cat");
    await using cat = await stream.open();
    const sending = cat.write(new Uint8Array(5e6)).then(() => cat.closeWrite());
    const [back] = await Promise.all([cat.readAll(), sending]);
    assertEquals([back.length, (await status).code], [5e6, 0]);
  });

  it("closes well after the child's exit, and a write is then EPIPE", async () => {
    for (const writesLate of [false, true]) {
      const { stream, status } = child("read line; echo $line");
      await using echo = await stream.open();
      await echo.putLine("last");
      await status;
      if (writesLate) await rejectsCode("EPIPE", echo.put("late").then(() => echo.flush()));
      assertEquals(await echo.readAllText(), "last\n");
    }
  });
});
