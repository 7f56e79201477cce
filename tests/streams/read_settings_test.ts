import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, InFile, InMemory, InStream } from "../../mod.ts";
import {
  FILES,
  PROCESSES,
  PURE,
  raw,
  rejectsCode,
  run,
  script,
  tempDir,
  throwsCode,
  utf16,
} from "../support.ts";
import { channel, fedStream } from "./steps.ts";

const open = (data: string | Uint8Array, options = {}) => new InMemory(data, options).open();

describe('lineEnd: "lf"', PURE, () => {
  it("takes a CR that no LF follows for data, in every line call", () => {
    using input = open("a\rb\r\n\rc\n\rd\ne\r", { lineEnd: "lf" });
    assertEquals([input.line(), input.eol, input.skipEol(), input.lineBytes()], [
      "a\rb",
      false,
      undefined,
      raw("\rc"),
    ]);
    input.skipLine();
    assertEquals([...input.lines()], ["e\r"]);
  });

  it("waits at a CR for what follows", async () => {
    await using input = await fedStream({ lineEnd: "lf", timeout: 10 });
    input.feed("a\r");
    await rejectsCode("ETIMEDOUT", input.line());
    input.feed("b\r\n");
    assertEquals(await input.line(), "a\rb");
  });

  it("can be set between two lines", () => {
    using input = open("a\rb\rc\nd\re", { countLines: true });
    const lines = [input.line()];
    input.lineEnd = "lf";
    lines.push(input.line());
    input.lineEnd = "any";
    assertEquals([...lines, input.line()], ["a", "b\rc", "d"]);
    assertEquals(input.location, { line: 4, column: 1 });
  });
});

describe("setting the encoding", FILES, () => {
  it("holds for the bytes that are buffered, as after a header that names it", () => {
    using input = open(raw("charset=windows-1251\n\xe4\xe0\n"));
    input.expect("charset=");
    input.encoding = input.line();
    assertEquals([input.encoding, input.line()], ["windows-1251", "да"]);
  });

  it("overrides a mark, and survives open()", () => {
    using dir = tempDir();
    using input = new InFile(dir.file("marked", raw("\xff\xfe\xe9")));
    input.encoding = "windows-1252";
    for (let i = 0; i < 2; i++) assertEquals(input.open().readAllText(), "ÿþé");
  });

  it("lets a call that was refused succeed", () => {
    using input = open(utf16("text\n", false));
    throwsCode("EILSEQ", () => input.line(), "utf-16be");
    input.encoding = "utf-16be";
    assertEquals(input.line(), "text");
  });

  it("changes nothing if the value is unknown or a call is pending", async () => {
    await using input = await fedStream();
    const valid = { encoding: "latin1", invalidText: "replace", lineEnd: "lf" };
    for (const name in valid) {
      throwsCode("EINVAL", () => Reflect.set(input, name, "klingon"), "klingon");
    }
    const pending = input.line();
    for (const [name, value] of Object.entries(valid)) {
      throwsCode("EINVAL", () => Reflect.set(input, name, value), "pending");
    }
    input.feed("é\r");
    assertEquals(await pending, "é");
    assertEquals([input.encoding, input.invalidText, input.lineEnd], ["utf-8", "throw", "any"]);
  });
});

describe("an error on pin", PROCESSES, () => {
  it("gives advice that pin can take", async () => {
    const advised = [['encoding = "windows-1252"', "café"], [
      'invalidText = "replace"',
      "caf\ufffd",
    ]];
    for (const [advice, line] of advised) {
      const code = `try { p.pin.line(); } catch (error) { p.perr.putLine(error.message); }
        p.pin.${advice};
        p.pout.putLine(p.pin.line());`;
      const { out, err } = await run(script(code), { input: raw("caf\xe9\n") });
      assertEquals([out, err.includes(`pin.${advice}`)], [`${line}\n`, true], err);
    }
  });
});

describe("location", FILES, () => {
  const counting = { countLines: true };

  it("counts lines however their bytes were consumed, and columns in characters", () => {
    using input = open("\ufeffa\nb\r\nc\rd\né😀x", { ...counting, bufSize: 2 });
    assertEquals(input.location, { line: 1, column: 1 });
    input.get(), input.readBytes(3), input.skip(1), input.skipUntil("d"), input.getByte();
    input.readText(6);
    assertEquals(input.location, { line: 5, column: 3 });
  });

  it("is named by the errors of the input", () => {
    using input = open(raw("one\n  t\xffo"), counting);
    input.skip(6);
    throwsCode("EILSEQ", () => input.line(), "line 2, column 4");
    throwsCode("ERANGE", () => input.line(1), "line 2, column 3");
    throwsCode("ENODATA", () => input.readBytes(9), "line 2, column 3");
    throwsCode("EBADMSG", () => input.expect("x"), "line 2, column 3");
  });

  it("is EINVAL without the option, and after a seek to where the line is not known", () => {
    throwsCode("EINVAL", () => open("a").location, "countLines");
    using input = open("a\nb\nc", counting);
    input.seek(4);
    throwsCode("EINVAL", () => input.location, "seek");
    input.seek(0);
    input.line();
    assertEquals(input.location, { line: 2, column: 1 });
  });

  it("is right far into a file, and is no promise on an asynchronous stream", async () => {
    using dir = tempDir();
    const path = dir.file("long", "né, a line\r\n".repeat(100_000) + "last!");
    await using input = await new AsyncInStream(await Deno.open(path), counting).open();
    await input.skipUntil("last");
    assertEquals(input.location, { line: 100_001, column: 5 });
  });
});

describe("a subclass with members named as the new ones", PURE, () => {
  it("still has the released calls, which use none of them", () => {
    const input = new InStream(channel(raw("ab cd\nef\n"), null));
    const added = "readBytes readText readUntil readBytesUntil readNumber expect peek peekBytes " +
      "skipText skipUntil split readAll readAllText copyTo parse parseAll scanf location " +
      "invalidText lineEnd";
    for (const name of added.split(" ")) Object.defineProperty(input, name, { value: name });
    input.open();
    const results = [input.get(), input.token("a-z"), input.skip(1), ...input.lines()];
    assertEquals(results, ["a", "b", 1, "cd", "ef"]);
  });
});
