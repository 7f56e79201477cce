import {
  assert,
  assertEquals,
  assertLess,
  assertRejects,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Cursor, InMemory, InStream, IO_END } from "../../mod.ts";
import { delay, PURE, raw, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { byteByByte, channel, fedStream } from "./steps.ts";

function reply(input: Cursor): unknown {
  const kind = input.get(), size = Number(input.readUntil("\r\n"));
  if (kind === "*") return Array.from({ length: size }, () => input.parse(reply));
  const text = input.readText(size);
  input.expect("\r\n");
  return text;
}
const MESSAGE = "*2\r\n$4\r\nné!\r\n*1\r\n$0\r\n\r\n";
const VALUE = ["né!", [""]];

const open = (data: string | Uint8Array, options = {}) => new InMemory(data, options).open();
const trickle = (text: string, options = {}) =>
  new AsyncInStream(byteByByte(utf8(text)), options).open();
const fail = (): never => {
  throw new RangeError("mine");
};

describe("parse", PURE, () => {
  it("is ENODATA on every proper prefix of a message, and consumes nothing", async () => {
    for (let size = 0; size < utf8(MESSAGE).length; size++) {
      const prefix = utf8(MESSAGE).slice(0, size);
      using input = open(prefix);
      throwsCode("ENODATA", () => input.parse(reply));
      await using later = await new AsyncInStream(byteByByte(prefix)).open();
      await rejectsCode("ENODATA", later.parse(reply));
      assertEquals([input.readAll(), await later.readAll()], [prefix, prefix]);
    }
  });

  it("returns any value, and lets the parser's own error out unchanged", async () => {
    await using input = await trickle("abcd");
    for (const value of [undefined, null, false, 0]) {
      assertStrictEquals(await input.parse((cursor) => (cursor.get(), value)), value);
    }
    const mine = { not: "an Error" };
    const thrown = await input.parse(() => {
      throw mine;
    }).catch((error) => error);
    assertStrictEquals(thrown, mine);
  });

  it("restores the location and putBack, and undoes skips on a pipe", () => {
    const text = "ab\n" + "x".repeat(5000) + ";end";
    using input = new InStream(channel(utf8(text), null), { bufSize: 3, countLines: true }).open();
    input.get();
    const skipAll = (cursor: Cursor) => (cursor.skipLine(), cursor.skipUntil(";"), fail());
    assertThrows(() => input.parse(skipAll), RangeError, "mine");
    assertEquals(input.location, { line: 1, column: 2 });
    input.putBack();
    assertEquals(input.readAllText(), text);
  });

  it("drops an LF that is owed, and owes it again if it fails", async () => {
    await using input = await fedStream();
    input.feed("a\r");
    assertEquals(await input.line(), "a");
    input.feed("\nb");
    await assertRejects(() => input.parse((cursor) => (cursor.get(), fail())), RangeError);
    assertEquals(input.tellx(), 2);
    assertEquals(await input.parse((cursor) => [cursor.tellx(), cursor.get()]), [3, "b"]);
  });

  it("waits at a CR for what follows, as in a file", async () => {
    await using input = await fedStream();
    const line = (cursor: Cursor) => [cursor.line(), cursor.tellx()];
    input.feed("a\r");
    await rejectsCode("ETIMEDOUT", input.parse(line, { timeout: 10 }));
    input.feed("\n");
    assertEquals(await input.parse(line), ["a", 3]);
  });

  it("keeps its place in a message when it times out or is aborted", async () => {
    await using input = await fedStream();
    input.feed(MESSAGE.slice(0, 9));
    await rejectsCode("ETIMEDOUT", input.parse(reply, { timeout: 10 }));
    input.feed(MESSAGE.slice(9, 15));
    await rejectsCode("ECANCELED", input.parse(reply, { signal: AbortSignal.timeout(10) }));
    input.feed(MESSAGE.slice(15));
    assertEquals(await input.parse(reply), VALUE);
  });

  it("seeks within what the outermost parser has read, on any medium, and no further", async () => {
    const parser = (cursor: Cursor) => {
      cursor.skip(4);
      const seen = cursor.parse((inner) => [inner.seekx(1), inner.get(), inner.seekx(5)]);
      for (const offset of [0, 6]) throwsCode("EINVAL", () => cursor.seekx(offset), "1 to 5");
      throwsCode("EINVAL", () => cursor.seekx(0, IO_END));
      return seen;
    };
    for (const input of [open("abcdefgh"), await trickle("abcdefgh", { bufSize: 1 })]) {
      await input.get();
      assertEquals(await input.parse(parser), [1, "b", 5]);
      await input.close();
    }
  });

  it("lets a message span its limit, which replaces the stream's and can only be lowered", () => {
    const field = (cursor: Cursor) => cursor.readUntil(";");
    using input = open("abcde;rest", { limit: 2 });
    throwsCode("ERANGE", () => input.parse(field));
    throwsCode("ERANGE", () => input.parse(field, { limit: 5 }), "limit of 5 bytes");
    const nested = (limit: number) => (cursor: Cursor) => cursor.parse(field, { limit });
    throwsCode("ERANGE", () => input.parse(nested(99), { limit: 5 }), "limit of 5 bytes");
    throwsCode("ERANGE", () => input.parse(nested(4), { limit: 99 }), "limit of 4 bytes");
    assertEquals(input.parse(field, { limit: 6 }), "abcde");
    throwsCode("ERANGE", () => input.line(), "limit of 2 bytes");
  });

  it("refuses a parser that is none or returns a promise, and options that are none", async () => {
    for (const input of [open("abc"), await trickle("abc")]) {
      const parse = async (...args: unknown[]) => await Reflect.apply(input.parse, input, args);
      await rejectsCode("EINVAL", parse(async (c: Cursor) => await c.get()), "promise");
      await rejectsCode("EINVAL", parse("line"), "function");
      await rejectsCode("EINVAL", parse(reply, 80), "options");
      await rejectsCode("EINVAL", parse(reply, { limit: -1 }), "limit");
      assertEquals(await input.readAllText(), "abc");
      await input.close();
    }
  });

  it("refuses an asynchronous stream inside its parser, and the cursor after it", async () => {
    await using input = await trickle("abc");
    for (const misuse of [() => input.line(), () => input.tellx(), () => input.parse(reply)]) {
      await rejectsCode("EINVAL", input.parse(() => void misuse()), "must use the cursor");
    }
    const kept = await input.parse((cursor) => cursor);
    throwsCode("EINVAL", () => kept.get(), "only inside its parser");
    throwsCode("EINVAL", () => kept.eof, "only inside its parser");
    assertEquals(await input.readAllText(), "abc");
  });

  it("discards a run that swallows the stop, in which every further call throws", async () => {
    await using input = await trickle("abc");
    const afterStop: unknown[] = [];
    const text = await input.parse((cursor) => {
      try {
        return cursor.readText(3);
      } catch (stop) {
        afterStop.push(assertThrows(() => cursor.tellx(), Error) === stop);
        return "wrong";
      }
    });
    assertEquals([text, new Set(afterStop)], ["abc", new Set([true])]);
  });

  it("runs a parser again only once the call that stopped it can finish", async () => {
    await using input = await trickle("x".repeat(500) + ";" + "y".repeat(500));
    let runs = 0;
    await input.parse((cursor) => (runs++, cursor.readUntil(";"), cursor.readBytes(500)));
    assertLess(runs, 5);
  });

  it("runs a resting parser once more before a timeout or a read error", async () => {
    const slow = (cursor: Cursor) => {
      for (const end = performance.now() + 50; performance.now() < end;);
      return cursor.get() + cursor.get() + cursor.get();
    };
    for (const breaks of [false, true]) {
      await using input = await fedStream();
      const pending = input.parse(slow, { timeout: breaks ? -1 : 300 });
      for (const part of ["ab", "c"]) await delay(1).then(() => input.feed(part));
      if (breaks) await delay(1).then(() => input.feed(new Error("reset")));
      assertEquals(await pending, "abc");
    }
  });

  it("does not run again for each piece of a 4 MB message in small fields", async () => {
    const count = 400_000;
    const data = utf8(`*${count}\r\n` + "$4\r\nabcd\r\n".repeat(count));
    const { port1, port2 } = new MessageChannel();
    const nextTurn = () =>
      new Promise((resolve) => (port1.onmessage = resolve, port2.postMessage(0)));
    async function* pieces() {
      for (let at = 0; at < data.length; await nextTurn()) yield data.subarray(at, at += 1460);
      await new Promise(() => {});
    }
    await using input = await new AsyncInStream(pieces()).open();
    let parsed = 0;
    const items = await input.parse((cursor) => {
      const size = Number(cursor.readUntil("\r\n").slice(1));
      return Array.from({ length: size }, () => (parsed++, reply(cursor)));
    });
    port1.close();
    port2.close();
    assertEquals(items.length, count);
    // A run for each of the 2,740 pieces would parse the message 1,370 times over.
    assertLess(parsed / count, 30);
  });
});

describe("parseAll", PURE, () => {
  it("yields each message until the end, and a last one that is cut off is ENODATA", async () => {
    assertEquals([...open(MESSAGE + MESSAGE).parseAll(reply)], [VALUE, VALUE]);
    assertEquals([...open("").parseAll(reply)], []);
    await using input = await trickle(MESSAGE + "$5\r\nab");
    const messages = input.parseAll(reply);
    assertEquals(await messages.next(), { done: false, value: VALUE });
    await rejectsCode("ENODATA", messages.next());
  });

  it("times each message, and goes on after an error", async () => {
    await using input = await fedStream();
    const messages = input.parseAll(reply, { timeout: 20 });
    input.feed("$1\r\na");
    await rejectsCode("ETIMEDOUT", messages.next());
    input.feed("\r\n$1\r\nbad\r\n$1\r\nc\r\n");
    assertEquals((await messages.next()).value, "a");
    await rejectsCode("EBADMSG", messages.next());
    await input.skipUntil("bad\r\n");
    assertEquals((await messages.next()).value, "c");
  });

  it("yields any value, and heeds its signal, with the bytes at hand or not", async () => {
    const values = [1, undefined, Symbol("end"), null, undefined];
    const parser = (cursor: Cursor) => values[Number(cursor.get())];
    assertEquals([...open("01234").parseAll(parser)], values);
    await using slow = await trickle("01234");
    assertEquals(await Array.fromAsync(slow.parseAll(parser)), values);

    await using input = await fedStream();
    const aborter = new AbortController();
    const messages = input.parseAll(parser, { signal: aborter.signal });
    input.feed("01234rest");
    for (const value of values) assertEquals(await messages.next(), { value, done: false });
    aborter.abort();
    await rejectsCode("ECANCELED", messages.next());
    assertEquals(await input.readText(4), "rest");
  });

  it("refuses a bad argument without waiting for a byte", async () => {
    await using silent = await fedStream();
    await rejectsCode("EINVAL", silent.parseAll(reply, { limit: -1 }).next());
    await rejectsCode("EINVAL", silent.split("").next());
    await rejectsCode("EINVAL", silent.lines(-1).next());
    await rejectsCode("EINVAL", silent.line(-1));
  });

  it("takes one message at a time, so other calls can come between", async () => {
    await using input = await new AsyncInStream(new Response(MESSAGE + "rest").body!).open();
    for await (const message of input.parseAll(reply)) {
      assertEquals(message, VALUE);
      break;
    }
    assertEquals(await input.readAllText(), "rest");
  });

  it("refuses a parser that consumes nothing, which would never end", async () => {
    for (const text of ["a", "\ufeffa"]) {
      throwsCode("EINVAL", () => open(text).parseAll((c) => c.peek(1)).next(), "consumed nothing");
    }
    await using input = await trickle("a");
    await rejectsCode("EINVAL", input.parseAll(() => 1).next(), "consumed nothing");
  });

  it("passes a byte-order mark for a parser of text, but not for one of bytes", () => {
    assertEquals([...open("\ufeff" + MESSAGE).parseAll(reply)], [VALUE]);
    assertEquals([...open("\ufeff").parseAll(reply)], []);
    assertEquals([...open(raw("\xff\xfe")).parseAll((c) => c.readNumber("u16be"))], [0xfffe]);
  });

  it("keeps no more than a message in memory", () => {
    let [left, largest] = [100, 0];
    const readSync = (p: Uint8Array) => {
      largest = Math.max(largest, p.buffer.byteLength);
      return left-- > 0 ? p.fill(0x2c).length : null;
    };
    using input = new InStream({ readSync }).open();
    for (const skipped of input.parseAll((cursor) => cursor.skip(1000))) assert(skipped > 0);
    assertLess(largest, 2_000_000);
  });
});
