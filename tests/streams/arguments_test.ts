import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  AsyncInStream,
  AsyncOutStream,
  InFile,
  LogFile,
  OutFile,
  OutMd5,
  OutMemory,
  OutStream,
} from "../../mod.ts";
import { FILES, tempDir, throwsCode } from "../support.ts";

describe("a constructor", FILES, () => {
  it("takes append as C++ gives it", () => {
    using dir = tempDir();
    for (const File of [OutFile, LogFile]) {
      for (const [append, expected] of [[true, "old new"], [false, "new"]] as const) {
        using file = new File(dir.file("a", "old "), append).open();
        file.put("new");
        file.close();
        assertEquals([Deno.readTextFileSync(file.fileName), file.append], [expected, append]);
      }
    }
  });

  it("takes OutMemory's limit as C++ gives it", () => {
    using limited = new OutMemory(2).open();
    throwsCode("ENOSPC", () => limited.put("abc"));
    throwsCode("ENOSPC", () => new OutMemory(0).open().put("a"));
    using free = new OutMemory(-1).open();
    free.put("abc");
    assertEquals([limited.text(), free.text()], ["ab", "abc"]);
    throwsCode("EINVAL", () => new OutMemory(-2), "limit");
  });

  it("refuses options that are not an object, in place of ignoring them", () => {
    const makers = [
      (options: never) => new InFile("a", options),
      (options: never) => new OutFile("a", options),
      (options: never) => new LogFile("a", options),
      (options: never) => new OutMemory(options),
      (options: never) => new OutStream({ writeSync: (p) => p.length }, options),
      (options: never) => new AsyncOutStream(new WritableStream(), options),
      (options: never) => new AsyncInStream(new ReadableStream(), options),
    ];
    for (const make of makers) {
      for (const wrong of ["latin1", 1n, [], new Uint8Array(1), () => {}]) {
        throwsCode("EINVAL", () => make(wrong as never), "options must be an object");
      }
    }
    throwsCode("EINVAL", () => new OutFile("a", 1 as never), "or a boolean for append, not number");
    throwsCode("EINVAL", () => new OutMemory(true as never), "or a number for limit, not boolean");
    throwsCode("EINVAL", () => new InFile("a", 4096 as never), "not number [InFile]");
  });

  it("takes null for no stream to copy to, and refuses what is no stream", () => {
    assertEquals(new OutMd5(null as never).open().digest(), new OutMd5().open().digest());
    for (const wrong of [{ bufSize: 9 }, "name", new AsyncOutStream(new WritableStream())]) {
      throwsCode("EINVAL", () => new OutMd5(wrong as never), "must be an OutStream");
    }
  });
});
