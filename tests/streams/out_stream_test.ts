import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  FormatError,
  IO_CLOSED,
  IO_CLOSING,
  IO_OPENED,
  IO_OPENING,
  IO_WRITING,
  LogFile,
  OutFile,
  OutMd5,
  OutMemory,
  type OutOptions,
  OutStream,
  pnull,
  PString,
} from "../../mod.ts";
import {
  FILES,
  fromUtf8,
  isWindows,
  PURE,
  raw,
  tempDir,
  throwsCode,
  utf8,
  vectors,
} from "../support.ts";

/** An open stream whose sink takes at most `most` bytes a call, and lists what it took. */
function recorded(options: OutOptions = {}, most = Infinity) {
  const writes: string[] = [];
  const writeSync = (
    p: Uint8Array,
  ) => (writes.push(fromUtf8(p.subarray(0, most))), Math.min(p.length, most));
  return { writes, out: new OutStream({ writeSync }, { eol: "\n", ...options }).open() };
}

describe("OutStream", PURE, () => {
  it("writes text, bytes and line ends whole and untranslated", () => {
    using out = new OutMemory({ eol: "\r\n" }).open();
    out.put("é\0\n");
    out.put(raw("\xff\0"));
    out.putByte(7);
    out.putLine(new PString("p"));
    out.putEol();
    assertEquals([out.write(raw("abc"), 2), out.writeSync(raw("d")), out.tell()], [2, 1, 15]);
    assertEquals(out.bytes(), raw("\xc3\xa9\0\n\xff\0\x07p\r\n\r\nabd"));
  });

  it("gathers calls until the buffer is full, and never splits one", () => {
    const { writes, out } = recorded({ bufSize: 4 });
    for (const text of ["a", "b\n", "cde", "f"]) out.put(text);
    assertEquals(writes, ["ab\ncde"]);
    out.close();
    assertEquals(writes, ["ab\ncde", "f"]);
  });

  it("flushes with flushEol after any call that writes a line end", () => {
    const { writes, out } = recorded({ flushEol: true });
    out.put("a");
    out.putf("%s!", "\n");
    out.write(utf8("b\r"));
    out.putByte(10);
    out.put("held");
    assertEquals(writes, ["a\n!", "b\r", "\n"]);
    out.cancel();
    assertEquals([writes.length, out.cancelled], [3, true]);
  });

  it("completes the short writes of a sink that takes one byte a call", () => {
    const { writes, out } = recorded({ bufSize: 2 }, 1);
    out.putLine("abc");
    out.write(utf8("def"));
    assertEquals(writes, [..."abc\ndef"]);
  });

  it("writes nothing of a call that fails, and goes on", () => {
    const { writes, out } = recorded({ encoding: "latin1", bufSize: 8 });
    out.put("a");
    assertThrows(() => out.vputf("more than the buffer %d", ["x"]), FormatError);
    throwsCode("EILSEQ", () => out.putf("é%s", "😀"), "U+1F600");
    throwsCode("EINVAL", () => out.putLine(5 as never), "not number");
    throwsCode("EINVAL", () => out.putByte(256), "0 to 255");
    out.putf("%s", { toString: () => (out.putLine("inner text"), "b") });
    out.close();
    assertEquals(writes, ["ainner text\n", "b"]);
  });

  it("stores latin1 as one byte a character", () => {
    using out = new OutMemory({ encoding: "latin1" }).open();
    out.putf("%3s\x80", "é");
    assertEquals([out.bytes(), out.text()], [raw("  \xe9\x80"), "  é\x80"]);
  });

  it("goes on throwing a failed write, although the sink has recovered", () => {
    let calls = 0;
    using out = new OutStream({
      writeSync(p) {
        if (calls++ === 0) throw new Deno.errors.BrokenPipe("gone");
        return p.length;
      },
    }).open();
    out.put("a");
    const error = throwsCode("EPIPE", () => out.flush(), "gone");
    for (
      const call of [
        () => out.put("b"),
        () => out.write(raw("b")),
        () => out.flush(),
        () => out.seek(0),
      ]
    ) {
      assertStrictEquals(throwsCode("EPIPE", call), error);
    }
    assertEquals(calls, 1);
  });

  it("fails on a sink that takes 0 bytes for ever", () => {
    throwsCode("EIO", () => recorded({ bufSize: 0 }, 0).out.put("a"), "0 bytes");
  });

  it("patches a header inside its buffer, even on a channel", () => {
    const { writes, out } = recorded();
    out.put("??:body");
    out.seek(0);
    out.put("04");
    throwsCode("ESPIPE", () => out.seek(8));
    out.close();
    assertEquals(writes, ["04:body"]);
  });

  it("announces each status once, and still flushes if the callback throws", () => {
    const seen: number[] = [];
    const out = new OutMemory({ bufSize: 64 });
    out.onStatus = (_, code) => {
      seen.push(code);
      if (code === IO_CLOSING) throw new Error("boom");
    };
    out.open().put("a");
    out.put("b");
    out.close();
    assertEquals(seen, [IO_OPENING, IO_OPENED, IO_WRITING, IO_CLOSING, IO_CLOSED]);
    assertEquals([out.text(), out.error?.code], ["ab", "ECANCELED"]);
    throwsCode("EBADF", () => out.put("c"), "open()");
  });

  it("refuses an encoding or line end that it cannot write", () => {
    throwsCode("EINVAL", () => new OutMemory({ encoding: "shift_jis" }), "latin1");
    throwsCode("EINVAL", () => new OutMemory({ eol: "\r" as never }), "eol");
  });

  it("discards what pnull is given, without being opened", () => {
    pnull.putf("%s", "gone");
    assertEquals([pnull.active, pnull.tell()], [true, 4]);
  });
});

describe("OutMemory", PURE, () => {
  it("fills to its limit, and then is ENOSPC", () => {
    using out = new OutMemory({ limit: 4 }).open();
    out.put("abc");
    throwsCode("ENOSPC", () => out.put("de"), "4 bytes");
    assertEquals([out.text(), out.open().text()], ["abcd", ""]);
  });

  it("is ERANGE for more text than one string holds", () => {
    using out = new OutMemory().open();
    out.seek(2 ** 29);
    out.put("a");
    throwsCode("ERANGE", () => out.text(), "536870913 bytes");
  });

  it("hands out copies", () => {
    using out = new OutMemory({ bufSize: 64 }).open();
    out.put("\ufeffa");
    out.bytes().fill(0);
    assertEquals(out.text(), "\ufeffa");
  });
});

describe("OutFile", FILES, () => {
  it("empties a file, or appends to it", () => {
    using dir = tempDir();
    using file = new OutFile(dir.file("a", "old content")).open();
    file.put("new");
    file.append = true;
    file.open().put("er");
    file.sync();
    assertEquals([Deno.readTextFileSync(file.fileName), file.tell()], ["newer", 5]);
    throwsCode("ESPIPE", () => file.seek(0));
  });

  it("flushes to the old file when given a new name", () => {
    using dir = tempDir();
    using file = new OutFile(dir.file("a")).open();
    file.put("kept");
    file.fileName = dir.file("b");
    assertEquals([file.active, Deno.readTextFileSync(dir.file("a"))], [false, "kept"]);
  });

  it("creates a file with its mode", { ignore: isWindows }, () => {
    using dir = tempDir();
    using file = new OutFile(dir.file("a"), { mode: 0o600 }).open();
    assertEquals([Deno.statSync(file.fileName).mode! & 0o777, new OutFile().mode], [0o600, 0o644]);
  });

  it("names a missing folder or a directory", () => {
    using dir = tempDir();
    throwsCode("ENOENT", () => new OutFile(dir.file("no/a")).open(), "no/a]");
    throwsCode("EISDIR", () => new OutFile(dir.path).open());
    throwsCode("EISDIR", () => new LogFile(dir.path).open());
  });

  it("appends at once as a LogFile", () => {
    using dir = tempDir();
    using log = new LogFile(dir.file("a", "old ")).open();
    log.put("new");
    assertEquals([Deno.readTextFileSync(log.fileName), log.bufSize], ["old new", 0]);
  });
});

describe("OutMd5", FILES, () => {
  it("gives PTypes' digest for every vector, however the data is split", () => {
    const md5 = new OutMd5();
    for (const { data, hex, digest } of vectors("md5")) {
      md5.open().put(raw(data.slice(0, 5)));
      for (const byte of raw(data.slice(5))) md5.putByte(byte);
      assertEquals([md5.digest(), md5.binDigest().toHex(), md5.active], [digest, hex, false]);
    }
  });

  it("copies to a stream, and closes it only if it opened it", () => {
    using dir = tempDir();
    using open = new OutFile(dir.file("open")).open();
    for (const through of [open, new OutFile(dir.file("closed"))]) {
      const md5 = new OutMd5(through).open();
      md5.put("a");
      md5.flush();
      assertEquals(Deno.readTextFileSync(through.fileName), "a");
      md5.put("b");
      md5.digest();
      assertEquals([Deno.readTextFileSync(through.fileName), through.active], [
        "ab",
        through === open,
      ]);
    }
  });

  it("gives no digest before it is opened, or of a copy that failed", () => {
    throwsCode("EBADF", () => new OutMd5().digest());
    const md5 = new OutMd5(new OutMemory({ limit: 1, bufSize: 64 })).open();
    md5.put("ab");
    throwsCode("ENOSPC", () => md5.digest());
    assert(!md5.active);
  });
});
