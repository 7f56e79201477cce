import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type Cursor, InMemory, InStream, IO_CURRENT, IO_END } from "../../mod.ts";
import { delay, PURE, raw, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { fails, onEachMedium } from "./media.ts";
import { channel, fedStream } from "./steps.ts";

const rest = (input: Cursor) => input.readAllText();

describe("a frame", PURE, () => {
  it("waits for all of its bytes, and then runs the parser once", async () => {
    await using input = await fedStream();
    let runs = 0;
    const result = input.frame(
      6,
      (frame) => (runs++, [frame.get(), frame.token("a-z"), frame.eof]),
    );
    for (const char of "abcde") input.feed(char), await delay(1);
    assertEquals(runs, 0);
    input.feed("f");
    assertEquals([await result, runs], [["a", "bcdef", true], 1]);
  });

  it("is ENODATA if the input ends first, with the parser not run and nothing consumed", () =>
    onEachMedium("abc", async (input) => {
      let runs = 0;
      await fails("ENODATA", () => input.frame(4, () => runs++), "the input ends at offset 3");
      assertEquals([runs, await input.frame(3, rest)], [0, "abc"]);
    }));

  it("is ERANGE above the limit, before anything is read", async () => {
    using pipe = new InStream(channel(), { limit: 4 }).open();
    throwsCode("ERANGE", () => pipe.frame(5, rest), "limit of 4 bytes");
    throwsCode("ERANGE", () => pipe.frame(2 ** 40, rest));
    await using silent = await fedStream();
    await rejectsCode("ERANGE", silent.frame(2 ** 31, rest));
    await onEachMedium("abcdefgh", async (input) => {
      const tail = (message: Cursor) => (message.skip(2), message.frame(3, rest));
      await fails("ERANGE", () => input.parse(tail, { limit: 4 }));
      assertEquals(await input.parse(tail, { limit: 5 }), "cde");
    });
  });

  it("refuses a size that is none, a parser that is none, and a promise", () =>
    onEachMedium("abc", async (input) => {
      for (const size of [-1, 1.5, NaN, "2", undefined]) {
        await fails("EINVAL", () => input.frame(size as number, rest));
      }
      await fails("EINVAL", () => input.frame(1, undefined as never), "function");
      await fails("EINVAL", () => input.frame(1, () => Promise.resolve()), "promise");
      assertEquals([await input.frame(0, rest), await input.readAllText()], ["", "abc"]);
    }));

  it("is the end of the input for every call, so that none waits", () => {
    const CALLS: [string, (input: Cursor) => unknown, unknown][] = [
      ["a\r", (input) => [input.line(), input.eof, input.eol], ["a", true, true]],
      ["a\r", (input) => [input.rawLine(), input.rawLine()], ["a\r", ""]],
      ["a\nb", (input) => [...input.lines()], ["a", "b"]],
      ["a,b", (input) => [...input.split(",")], ["a", "b"]],
      ["ab", (input) => [input.token("a-z"), input.get(), input.getByte()], ["ab", "\0", -1]],
      ["12", (input) => input.readInteger(), 12],
      ["12", (input) => input.scanf("%d"), [12]],
      ["ab", (input) => [input.peek(9), input.peekBytes(9)], ["ab", utf8("ab")]],
      ["ab", (input) => [input.skipText("abc"), input.skipUntil("c"), input.eof], [
        false,
        false,
        true,
      ]],
      ["ab", (input) => [input.skipToken("a"), input.skip(9)], [1, 1]],
      ["ab", (input) => input.read(new Uint8Array(9), 9), 2],
      ["ab", (input) => input.readAll(), utf8("ab")],
    ];
    for (const [text, parser, expected] of CALLS) {
      // A further read of this pipe is an error.
      using pipe = new InStream(channel(utf8(text))).open();
      assertEquals(pipe.frame(text.length, parser), expected);
      using file = new InMemory(`${text}\n3cd`).open();
      assertEquals([file.frame(text.length, parser), file.readAllText()], [expected, "\n3cd"]);
    }
  });

  it("makes EBADMSG of what would be ENODATA, and names itself", () =>
    onEachMedium("..\x80\x80\x01,,,,,,,,", async (input) => {
      await input.skip(2);
      const PARSERS: ((input: Cursor) => unknown)[] = [
        (frame) => frame.readBytes(3),
        (frame) => frame.readText(3),
        (frame) => frame.readNumber("u24be"),
        (frame) => frame.readNumber("varint"),
        (frame) => frame.readNumbers("u16le", 2),
        (frame) => frame.readBytesUntil(","),
        (frame) => frame.expect(raw("\x80\x80\x01")),
        (frame) => (frame.skip(2), frame.readInteger()),
        (frame) => (frame.skip(2), frame.readUntil(",")),
        (frame) => frame.frame(3, rest),
        (frame) => frame.parse((inner) => inner.readBytes(3)),
      ];
      for (const parser of PARSERS) {
        await fails("EBADMSG", () => input.frame(2, parser), "the frame of 2 bytes at offset 2");
      }
      assertEquals(input.tellx(), 2);
    }));

  it("skips what the parser leaves, and consumes nothing if that throws", () =>
    onEachMedium("abcdef", async (input) => {
      const mine = new RangeError("mine");
      const thrower = (frame: Cursor) => {
        frame.frame(2, rest);
        throw mine;
      };
      assertStrictEquals(
        await assertRejects(async () => await input.frame(4, thrower), Error),
        mine,
      );
      assertEquals([await input.frame(4, (frame) => frame.get()), await input.line()], ["a", "ef"]);
    }));

  it("seeks from the start of the outermost parser to its own end, which is IO_END", () =>
    onEachMedium("0123456789", async (input) => {
      await input.skip(1);
      const inner = (frame: Cursor) => {
        for (const offset of [0, 7]) throwsCode("EINVAL", () => frame.seekx(offset), "1 to 6");
        throwsCode("EINVAL", () => frame.seekx(1, IO_END));
        const last = [frame.seekx(-1, IO_END), frame.get(), frame.eof];
        return [...last, frame.seekx(-5, IO_CURRENT), frame.readAllText(), frame.seekx(2)];
      };
      const outer = (
        message: Cursor,
      ) => (message.skip(1),
        message.frame(7, (frame) => (frame.skip(1), [frame.frame(3, inner), frame.get()])));
      assertEquals(await input.parse(outer), [[5, "5", true, 1, "12345", 2], "6"]);
      assertEquals(await input.line(), "9");
    }));

  it("has the offsets and the location of the stream", () =>
    onEachMedium("a\nbc\nd!", async (input) => {
      await input.skip(3);
      const place = (frame: Cursor) => (frame.skip(2), [frame.tellx(), frame.location]);
      await fails(
        "EBADMSG",
        () => input.frame(3, (frame) => frame.expect("c\nx")),
        "(line 2, column 2)",
      );
      assertEquals(await input.frame(3, place), [5, { line: 3, column: 1 }]);
    }, { countLines: true }));

  it("takes a timeout and a signal last, and loses nothing to them", async () => {
    await using input = await fedStream();
    input.feed("ab");
    await rejectsCode("ETIMEDOUT", input.frame(3, rest, { timeout: 1 }));
    const controller = new AbortController();
    const aborted = input.frame(3, rest, { signal: controller.signal });
    controller.abort();
    await rejectsCode("ECANCELED", aborted);
    await rejectsCode("EINVAL", input.frame(3, rest, 1000 as never), "options");
    input.feed("c");
    assertEquals(await input.frame(3, rest), "abc");
  });
});
