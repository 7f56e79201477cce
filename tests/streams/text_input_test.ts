import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InMemory, InStream, OutMemory, pnull } from "../../mod.ts";
import {
  delay,
  fromRaw,
  PROCESSES,
  PURE,
  run,
  script,
  throwsCode,
  utf16,
  utf8,
} from "../support.ts";
import { fails, onEachMedium } from "./media.ts";
import { byteByByte, channel, fedStream } from "./steps.ts";

describe("rawLine", PURE, () => {
  it("gives each line with its end as it stands, and nothing only at the end", async () => {
    const lines = ["é\r\n", "\n", "b\r", "\r\n", "c"];
    for (const bytes of [utf8(lines.join("")), utf16("\ufeff" + lines.join(""), false)]) {
      await onEachMedium(fromRaw(bytes), async (input) => {
        for (const line of [...lines, "", ""]) assertEquals(await input.rawLine(), line);
      });
    }
    await onEachMedium("a\rb\r\nc\r", async (input) => {
      assertEquals([await input.rawLine(), await input.rawLine()], ["a\rb\r\n", "c\r"]);
    }, { lineEnd: "lf" });
  });

  it("waits at a CR for what follows, and not at an LF", async () => {
    await using input = await fedStream();
    input.feed("a\nb\r");
    assertEquals(await input.rawLine(), "a\n");
    const next = input.rawLine();
    await delay(1);
    input.feed("\n");
    assertEquals(await next, "b\r\n");
  });

  it("does not count the end in its limit", () =>
    onEachMedium("abc\r\n", async (input) => {
      await fails("ERANGE", () => input.rawLine(2), "limit of 2");
      assertEquals(await input.rawLine(3), "abc\r\n");
    }));
});

describe("countLines", PROCESSES, () => {
  it("can be set until the first byte is consumed", () =>
    onEachMedium("a\nb", async (input) => {
      await fails("EINVAL", () => input.location, "countLines: true");
      await input.peek(3);
      await fails("EINVAL", () => input.countLines = "yes" as never, "countLines");
      input.countLines = true;
      await input.line();
      assertEquals([input.countLines, input.location], [true, { line: 2, column: 1 }]);
    }));

  it("cannot be set afterwards", () =>
    onEachMedium("a\nb", async (input) => {
      await input.getByte();
      await fails("EINVAL", () => input.countLines = true, "countLines");
      assertEquals(input.countLines, false);
    }));

  it("is what the error of pin.location advises, and works there", async () => {
    const code = `try { p.pin.location } catch (error) { console.log(error.code, error.message) }
      p.pin.countLines = true;
      p.pin.line();
      console.log(p.pin.location);`;
    const { out } = await run(script(code), { input: "a\nb" });
    const advice = "location needs pin.countLines = true, before the first read [<stdin>]";
    assertEquals(out, `EINVAL ${advice}\n{ line: 2, column: 1 }\n`);
  });
});

describe("reading text", PURE, () => {
  it("goes on with the same iterator of lines after an error", () =>
    onEachMedium("a\n\xff\nlong\nb", async (input) => {
      const lines = input.lines(3);
      assertEquals((await lines.next()).value, "a");
      for (const code of ["EILSEQ", "ERANGE"]) {
        await fails(code, () => lines.next());
        await fails(code, () => lines.next());
        await input.skipLine();
      }
      assertEquals(await Array.fromAsync(lines), ["b"]);
    }));

  it("finds a line end in a long run of NULs, at any alignment", () => {
    for (const end of ["\n", "\r", "\r\n"]) {
      const runs = [1e5, 1e5 + 1, 1e5 + 2, 1e5 + 3, 5].map((size) => "\0".repeat(size));
      const text = "first" + end + runs.join(end);
      assertEquals(
        [...new InMemory(text).open().lines()].slice(1).map((line) => line.length),
        runs.map((run) => run.length),
      );
      using input = new InMemory(text).open();
      input.skipLine();
      for (const run of runs.slice(0, -1)) {
        const start = input.tellx();
        input.skipLine();
        assertEquals(input.tellx() - start, run.length + end.length);
      }
    }
  });

  it("gives scanf's %c the whole of a Big5 character that is a letter and an accent", () =>
    onEachMedium("\x88\x62\x88\x62a", async (input) => {
      assertEquals(await input.scanf("%c"), ["Ê\u0304"]);
      assertEquals(await input.readAllText(), "Ê\u0304a");
    }, { encoding: "big5" }));
});

describe("the option name", PURE, () => {
  it("is the streamName, with which errors end", async () => {
    const options = { name: "%s peer" };
    for (
      const stream of [
        new InStream(channel(null), options),
        new AsyncInStream(byteByByte(utf8("")), options),
      ]
    ) {
      await using input = await stream.open();
      assertEquals(input.streamName, "%s peer");
      await fails("ENODATA", () => input.readBytes(1), " [%s peer]");
    }
    throwsCode("EINVAL", () => new InStream(channel(), { name: 1 as never }), "name");
  });
});

describe("a subclass with members of the newer names", PURE, () => {
  const NAMES = [
    "frame",
    "take",
    "rawLine",
    "readNumbers",
    "readInteger",
    "parseEach",
    "forEachLine",
    "countLines",
    "binary",
    "name",
  ];

  it("keeps running, since no older call goes through them", async () => {
    const data = utf8("a\nb\n12,c\n\x01\x02d\ne");
    for (const value of ["mine", () => assertEquals("called", "never")]) {
      const own = Object.fromEntries(NAMES.map((name) => [name, { value, writable: true }]));
      const options = { countLines: true };
      for (
        const stream of [new InMemory(data, options), new AsyncInStream(byteByByte(data), options)]
      ) {
        await using input = await Object.defineProperties(stream, own).open() as AsyncInStream;
        using out = new OutMemory().open();
        const results = [
          await input.line(),
          (await input.lines().next()).value,
          await input.scanf("%d,"),
          (await input.parseAll((cursor) => cursor.parse((inner) => inner.line())).next()).value,
          await input.readNumber("u16be"),
          await input.copyTo(out, 2),
          input.location,
          await input.copyTo(pnull),
        ];
        assertEquals(results, ["a", "b", [12], "c", 258, 2, { line: 5, column: 1 }, 1]);
      }
    }
  });

  it("keeps running when its constructor assigns one that is no setting", async () => {
    for (const name of NAMES.filter((name) => name !== "countLines")) {
      for (const stream of [new InMemory("a\nb"), new AsyncInStream(byteByByte(utf8("a\nb")))]) {
        await using input = await Object.assign(stream, { [name]: 0 }).open();
        await input.line();
        Object.assign(input, { [name]: 1 });
        assertEquals([await input.line(), Reflect.get(input, name)], ["b", 1]);
      }
    }
  });
});
