import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { InMemory, InStream } from "../../mod.ts";
import { fromRaw, PURE, raw, throwsCode, utf16, utf8 } from "../support.ts";
import { type Either, fails, onEachMedium } from "./media.ts";
import { channel } from "./steps.ts";

const ÅLAND = fromRaw(utf8("Åland"));
const wide = (text: string, littleEndian = true) => fromRaw(utf16("\ufeff" + text, littleEndian));

describe("the option binary", PURE, () => {
  const binary = { binary: true };

  it("looks for no mark, so that a leading U+FEFF is data", async () => {
    await onEachMedium("\xef\xbb\xbfa", async (input) => {
      assertEquals(await input.line(), "\ufeffa");
    }, binary);
    await onEachMedium(wide("a"), async (input) => {
      await fails("EILSEQ", () => input.line());
      assertEquals([await input.skip(2), await input.line(), input.encoding], [2, "a\0", "utf-8"]);
    }, binary);
  });

  it("looks for no UTF-16 without a mark, and reads text in `encoding`", async () => {
    assertEquals(new InMemory("a\0b\0c\0d\0", binary).open().line(), "a\0b\0c\0d\0");
    await onEachMedium(wide("a"), async (input) => {
      assertEquals(await input.line(), "\ufeffa");
    }, { ...binary, encoding: "utf-16le" });
  });

  it("never has eof wait for a mark, or take one for nothing", () => {
    for (const start of ["\xff", "\xef\xbb", "\xff\xfe"]) {
      assertEquals(new InStream(channel(raw(start)), binary).open().eof, false);
    }
    assertEquals(new InMemory(raw("\xef\xbb\xbf"), binary).open().eof, false);
  });

  it("is true or false", () => {
    throwsCode("EINVAL", () => new InMemory("", { binary: "yes" as never }), "binary");
  });
});

describe("bytes that start like a mark", PURE, () => {
  it("are data once a frame or numbers have taken offset 0", async () => {
    const STARTS: ((input: Either) => unknown)[] = [
      (input) => input.frame(2, () => {}),
      (input) => input.readNumbers("u8", 2),
      (input) => input.readNumber("u16be"),
    ];
    for (const start of STARTS) {
      await onEachMedium("\xff\xfe" + ÅLAND, async (input) => {
        await start(input);
        assertEquals([await input.line(), input.encoding], ["Åland", "utf-8"]);
      });
    }
    await onEachMedium("\xef\xbb\xbfa", async (input) => {
      assertEquals(await input.frame(4, (frame) => frame.line()), "\ufeffa");
    });
  });

  it("leave the text UTF-8 after a DNS header or a varint, whichever call consumed it", async () => {
    const CALLS: ((input: Either, head: string) => unknown)[] = [
      (input, head) => input.skip(head.length),
      (input, head) => input.read(new Uint8Array(head.length), head.length),
      (input, head) => input.expect(raw(head)),
      (input, head) => input.skipText(raw(head)),
      (input, head) => input.skipUntil(raw(head)),
      (input, head) => input.take(head.length).close(),
      (input, head) => input.parse((cursor) => [...head].map(() => cursor.getByte())),
    ];
    for (
      const head of ["\xff\xfe\x81\x80\0\x01\0\x01\0\0\0\0", "\xff\xfe\x03", "\xfe\xff\x03"]
    ) {
      for (const call of CALLS) {
        await onEachMedium(head + ÅLAND, async (input) => {
          await call(input, head);
          assertEquals([await input.line(), input.encoding], ["Åland", "utf-8"]);
        });
      }
    }
  });

  it("are a mark after a skip over whole characters of text", async () => {
    const text = "\t\x1b[1m😀\r\n".padEnd(499, "x") + "Åland";
    for (const littleEndian of [true, false]) {
      for (const count of [2, 4, 20, 64, 66, 1000]) {
        await onEachMedium(wide(text, littleEndian), async (input) => {
          await input.skip(count);
          assertEquals(await input.readAllText(), text.slice(count / 2 - 1));
        });
      }
    }
  });

  it("are judged by the first 64 bytes at most", async () => {
    for (const [before, encoding] of [[30, "utf-8"], [31, "utf-16le"]] as const) {
      await onEachMedium(wide("x".repeat(before) + "\x01abc"), async (input) => {
        await input.skip(68);
        await input.line();
        assertEquals(input.encoding, encoding);
      });
    }
  });

  it("are a mark again when the parser that took them for data has failed", () =>
    onEachMedium(wide("ab"), async (input) => {
      await fails(
        "EBADMSG",
        () => input.parse((cursor) => (cursor.readNumber("u8"), cursor.expect("x"))),
      );
      await fails("EBADMSG", () => input.frame(2, (frame) => frame.readBytes(3)));
      assertEquals(await input.line(), "ab");
    }));
});

describe("expect and skipText", PURE, () => {
  it("match raw bytes, whatever the encoding", () =>
    onEachMedium("\x89PNG\r\n\x1a", async (input) => {
      assertEquals(await input.skipText(raw("\x89PNg")), false);
      await input.expect(raw("\x89PNG\r"));
      await input.expect(raw(""));
      await fails("ENODATA", () => input.expect(raw("\n\x1a\n")), '"\\n\\u001a\\n"');
      assertEquals([await input.skipText(raw("\n\x1a\n")), await input.skipText(raw("\n"))], [
        false,
        true,
      ]);
    }, { encoding: "utf-16le" }));

  it("wait only while the bytes could still match", () => {
    using pipe = new InStream(channel(raw("\xff\x01"))).open();
    assertEquals(pipe.skipText(raw("\xff\x02\x03")), false);
    throwsCode("EBADMSG", () => pipe.expect(raw("\xfe\x01\x03")));
    assertEquals(pipe.skipText(raw("\xff\x01")), true);
  });

  it("show control characters and invalid bytes escaped", () => {
    using input = new InMemory(raw("a\x1b[\xff\x7f\xc2\x9b\xc3\xa9")).open();
    const found = 'found "a\\u001b[\\xff\\u007f\\u009bé", which differs at offset 1';
    throwsCode(
      "EBADMSG",
      () => input.expect("a\r\n\0bcd"),
      `Expected "a\\r\\n\\u0000bcd" at offset 0 but ${found}`,
    );
    throwsCode(
      "EBADMSG",
      () => input.expect(raw("\x89PNG")),
      '"\\x89PNG" at offset 0 but found "a\\u001b[\\xff"',
    );
  });

  it("refuse what is neither text nor bytes", () => {
    using input = new InMemory("1").open();
    for (const text of [1, [49], null, Uint16Array.of(49)]) {
      throwsCode("EINVAL", () => input.skipText(text as never), "string or Uint8Array");
    }
  });
});
