import { assert, assertEquals, assertInstanceOf, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { pathToFileURL } from "node:url";
import {
  EOF_CHAR,
  InFile,
  InMemory,
  InStream,
  IO_CLOSED,
  IO_CLOSING,
  IO_CREATED,
  IO_CURRENT,
  IO_END,
  IO_EOF,
  IO_OPENED,
  IO_OPENING,
  IO_READING,
} from "../../mod.ts";
import { FILES, fromUtf8, isWindows, PURE, tempDir, throwsCode, utf8 } from "../support.ts";
import { channel } from "./steps.ts";

describe("the life cycle of an input stream", FILES, () => {
  it("starts closed, and says to call open()", () => {
    const stream: InStream = new InMemory("a");
    assertEquals([stream.active, stream.status], [false, IO_CREATED]);
    for (
      const call of [
        () => stream.line(),
        () => stream.eof,
        () => stream.tell(),
        () => stream.seek(0),
        () => [...stream.lines()],
      ]
    ) {
      assertStrictEquals(throwsCode("EBADF", call, "open()").stream, stream);
    }
  });

  it("is at its end once closed, and starts over when opened again", () => {
    const stream = new InMemory("ab");
    stream.active = true;
    assertEquals([stream.get(), stream.open().get()], ["a", "a"]);
    stream.active = false;
    assert(stream.eof);
    throwsCode("EBADF", () => stream.eol);
    stream.open().cancel();
    assertEquals([stream.active, stream.cancelled, stream.open().cancelled], [false, true, false]);
  });

  it("announces each status once", () => {
    const seen: number[] = [];
    const stream = new InMemory("a\nb\n");
    stream.onStatus = (sender, code) => seen.push(sender === stream ? code : -1);
    assertEquals([stream.open().line(), stream.status], ["a", IO_READING]);
    assertEquals([...stream.lines()], ["b"]);
    stream.close();
    stream.close();
    assertEquals(seen, [IO_OPENING, IO_OPENED, IO_READING, IO_EOF, IO_CLOSING, IO_CLOSED]);
  });

  it("leaks no handle whichever status its callback throws at", () => {
    using dir = tempDir();
    for (const at of [IO_OPENING, IO_OPENED, IO_READING, IO_EOF, IO_CLOSING, IO_CLOSED]) {
      const boom = new Error("boom");
      const file = new InFile(dir.file("a", "text"));
      file.onStatus = (_, code) => {
        if (code === at) throw boom;
      };
      const error = throwsCode("ECANCELED", () => {
        using open = file.open();
        open.line();
      }, "boom");
      assertEquals([error.cause === boom, file.active, file.status], [true, false, IO_CLOSED]);
    }
  });

  it("can be cancelled from its callback", () => {
    const stream = new InMemory("a");
    stream.onStatus = (sender, code) => code === IO_READING && sender.cancel();
    throwsCode("EBADF", () => stream.open().line());
  });

  it("closes when its file or data is set", () => {
    using dir = tempDir();
    using file = new InFile(dir.file("a", "first")).open();
    using memory = new InMemory("first").open();
    file.fileName = pathToFileURL(dir.file("b #1", "second"));
    memory.data = "second";
    assertEquals([file.active, memory.active, file.open().line(), memory.open().line()], [
      false,
      false,
      "second",
      "second",
    ]);
    assertEquals([file.fileName.endsWith("b #1"), memory.data], [true, utf8("second")]);
  });

  it("names a missing path or a directory, and keeps the cause", () => {
    using dir = tempDir();
    const file = new InFile(dir.file("missing"));
    const error = throwsCode(
      "ENOENT",
      () => file.open(),
      `No such file or directory [${file.fileName}]`,
    );
    assertInstanceOf(error.cause, Deno.errors.NotFound);
    assertStrictEquals(file.error, error);
    throwsCode("EISDIR", () => new InFile(dir.path).open(), dir.path);
    throwsCode("EINVAL", () => new InFile(new URL("http://localhost/a")), "file: URL");
  });

  it("closes a wrapped source, or leaves it where the scanning stopped", () => {
    using dir = tempDir();
    const source = Deno.openSync(dir.file("a", "one\ntwo\nthree"));
    {
      using first = new InStream(source, { autoClose: false }).open();
      assertEquals(first.line(), "one");
    }
    using second = new InStream(source).open();
    assertEquals([second.tell(), second.line(), second.seek(0), second.line()], [
      4,
      "two",
      0,
      "one",
    ]);
  });

  it("refuses bad options and arguments", () => {
    throwsCode("EINVAL", () => new InMemory("", { bufSize: -2 }), "bufSize");
    throwsCode("EINVAL", () => new InMemory("", { limit: NaN }), "limit");
    throwsCode(
      "EINVAL",
      () => new InMemory("", { invalid: "ignore" as never }),
      '"throw" or "replace"',
    );
    throwsCode("EINVAL", () => new InMemory(5 as never), "Expected a string");
    using stream = new InMemory("text").open();
    throwsCode("EINVAL", () => stream.bufSize = 5, "while the stream is open");
    throwsCode("EINVAL", () => stream.line(-1), "limit");
    throwsCode("EINVAL", () => stream.skip(0.5), "count");
    throwsCode("EINVAL", () => stream.read(new Uint8Array(2), 3), "from 0 to 2");
    throwsCode("EINVAL", () => stream.read([] as never), "Uint8Array");
    throwsCode("EINVAL", () => stream.seek(-1), "before the start");
    throwsCode("EINVAL", () => stream.seek(0.5), "integer");
    throwsCode("EINVAL", () => stream.seek(0, 3 as never), "seek mode");
    assertEquals(stream.line(), "text");
  });
});

describe("scanning", PURE, () => {
  it("puts back one whole character, once", () => {
    using stream = new InMemory("😀\n", { bufSize: 1 }).open();
    throwsCode("EINVAL", () => stream.putBack());
    assertEquals([stream.get(), stream.eof, stream.putBack(), stream.tell()], [
      "😀",
      false,
      undefined,
      0,
    ]);
    throwsCode("EINVAL", () => stream.putBack());
    assertEquals([stream.get(), stream.line()], ["😀", ""]);
    throwsCode("EINVAL", () => stream.putBack());
    assertEquals([stream.seek(4), stream.get(), stream.get()], [4, "\n", EOF_CHAR]);
    throwsCode("EINVAL", () => stream.putBack());
  });

  it("finds a line end that was put back after a failed call", () => {
    using stream = new InMemory("a\n\nlong\n").open();
    assertEquals([stream.line(), stream.get()], ["a", "\n"]);
    throwsCode("ERANGE", () => stream.line(1), "offset 3 is longer than the limit of 1 bytes");
    stream.putBack();
    assertEquals([...stream.lines()], ["", "long"]);
  });

  it("stores only whole characters of a token", () => {
    using stream = new InMemory("aéé").open();
    assertEquals([stream.token("*", new Uint8Array(4)), stream.line()], [3, "é"]);
  });

  it("applies the limit option to calls without their own", () => {
    using stream = new InMemory("12345\n1234\n12345", { limit: 4 }).open();
    throwsCode("ERANGE", () => stream.token("0-9"));
    stream.skipLine();
    assertEquals([stream.line(), stream.line(Infinity)], ["1234", "12345"]);
  });

  it("reads as Deno does without a count", () => {
    using stream = new InStream(channel(utf8("ab"), utf8("cd"), utf8("e"), null)).open();
    const buf = new Uint8Array(8);
    assertEquals([
      stream.read(buf),
      stream.read(buf.subarray(0, 0)),
      stream.read(buf, 8),
      stream.readSync(buf),
      stream.read(buf, 8),
    ], [2, 0, 3, null, 0]);
  });

  it("reads no further than asked without a buffer, and refuses to scan", () => {
    const source = channel(utf8("abcdef"), null);
    using stream = new InStream(source, { bufSize: 0 }).open();
    const buf = new Uint8Array(2);
    assertEquals([
      stream.eof,
      stream.read(buf, 2),
      fromUtf8(buf),
      source.readSync(new Uint8Array(9)),
    ], [false, 2, "ab", 4]);
    for (
      const call of [
        () => stream.line(),
        () => stream.get(),
        () => stream.skip(1),
        () => stream.eol,
      ]
    ) {
      throwsCode("EINVAL", call, "bufSize is 0");
    }
  });
});

describe("a channel", PURE, () => {
  it("gives a line at its CR without waiting, and drops the LF that follows", () => {
    using waiting = new InStream(channel(utf8("head\r"))).open();
    assertEquals(waiting.line(), "head");
    using stream = new InStream(channel(utf8("head\r"), utf8("\n"), utf8("\nbody"))).open();
    const buf = new Uint8Array(9);
    assertEquals([stream.line(), stream.read(buf), stream.tell()], ["head", 5, 11]);
  });

  it("raises ERANGE without reading further", () => {
    using stream = new InStream(channel(utf8("12345"))).open();
    throwsCode("ERANGE", () => stream.line(4));
    throwsCode("ERANGE", () => stream.token("0-9", 4));
  });

  it("seeks inside its buffer only", () => {
    using stream = new InStream(channel(utf8("abcdef"))).open();
    assertEquals([stream.skip(4), stream.seek(-3, IO_CURRENT), stream.get()], [4, 1, "b"]);
    throwsCode("ESPIPE", () => stream.seek(7));
    throwsCode("ESPIPE", () => stream.seek(0, IO_END));
    assertEquals(stream.get(), "c");
  });

  it("fails on a source that gives 0 bytes for ever, or an impossible count", () => {
    throwsCode("EIO", () => new InStream({ readSync: () => 0 }).open().line(), "0 bytes");
    throwsCode(
      "EIO",
      () => new InStream({ readSync: (p) => p.length + 1 }).open().line(),
      "reported",
    );
  });

  it("loses nothing when a read fails and the next succeeds", () => {
    const chunks = [utf8("ha"), undefined as never, utf8("lf\n")];
    using stream = new InStream(channel(...chunks)).open();
    throwsCode("EIO", () => stream.line(), "would block");
    assertEquals(stream.line(), "half");
  });
});

describe("a file's position", FILES, () => {
  it("is exact beyond 4 GiB, where tell and seek give way to tellx and seekx", {
    ignore: isWindows,
  }, () => {
    using dir = tempDir();
    const far = 5 * 2 ** 30;
    using sparse = Deno.createSync(dir.file("sparse"));
    sparse.seekSync(far, Deno.SeekMode.Start);
    sparse.writeSync(utf8("é語\r\nlast"));
    using file = new InFile(dir.file("sparse")).open();
    throwsCode("EFBIG", () => file.seek(0, IO_END), "seekx");
    assertEquals([file.tell(), file.seekx(BigInt(far)), file.line(), file.tellx()], [
      0,
      far,
      "é語",
      far + 7,
    ]);
    throwsCode("EFBIG", () => file.tell());
  });

  it("moves inside the buffer without I/O", () => {
    using dir = tempDir();
    const source = Deno.openSync(dir.file("a", "first\nsecond\n"));
    using stream = new InStream(source, { autoClose: false }).open();
    stream.line();
    source.close();
    assertEquals([stream.seek(2), stream.line(), stream.line()], [2, "rst", "second"]);
    throwsCode("EBADF", () => stream[Symbol.dispose]());
  });

  it("sees what was appended after the end, once it seeks", () => {
    using dir = tempDir();
    using file = new InFile(dir.file("a", "old line\n")).open();
    assertEquals([...file.lines()], ["old line"]);
    Deno.writeTextFileSync(file.fileName, "new\n", { append: true });
    assertEquals([file.eof, file.seek(0, IO_CURRENT), file.line()], [true, 9, "new"]);
  });
});
