import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gunzipSync } from "node:zlib";
import { InMemory, OutFile, OutGzip, OutStream } from "../../mod.ts";
import { ordinaryUser } from "../examples/daemons.ts";
import { canUnshare, isolated } from "../inet/namespace.ts";
import {
  delay,
  FILES,
  fromUtf8,
  isWindows,
  PROCESSES,
  rejectsCode,
  run,
  script,
  start,
  tempDir,
  throwsCode,
} from "../support.ts";

const namesIn = (path: string) => Array.from(Deno.readDirSync(path), ({ name }) => name).sort();
const modeOf = (path: string) => Deno.statSync(path).mode! & 0o7777;
const unix = { ignore: isWindows };

describe("OutFile.replace", FILES, () => {
  it("shows the old content until the body is done, and gives the body's result", async () => {
    using dir = tempDir();
    const path = dir.file("a", "old");
    const seen = await OutFile.replace(path, async (file) => {
      file.put("new");
      file.sync();
      await delay(1);
      return Deno.readTextFileSync(path);
    });
    assertEquals([seen, Deno.readTextFileSync(path), namesIn(dir.path)], ["old", "new", ["a"]]);
  });

  it("lets a wrapper close the stream, and takes a name of 255 bytes", async () => {
    using dir = tempDir();
    const path = dir.file("é".repeat(isWindows ? 50 : 127) + "z");
    const rows = new InMemory("rows\n".repeat(1e5));
    await OutFile.replace(
      path,
      (file) => new OutGzip(file).use((out) => out.put(rows.open().readAll())),
    );
    assertEquals(gunzipSync(Deno.readFileSync(path)).length, 5e5);
  });

  it("leaves the old file and no other, however the body fails", async () => {
    using dir = tempDir();
    const path = dir.file("a", "old"), own = new RangeError("own");
    const fail = (file: OutFile) => {
      file.put("half");
      file.flush();
      throw own;
    };
    assert(assertThrows(() => OutFile.replace(path, fail), RangeError) === own);
    const later = () => OutFile.replace(path, (file) => delay(1).then(() => fail(file)));
    assert(await assertRejects(later, RangeError) === own);
    throwsCode("ECANCELED", () => OutFile.replace(path, (file) => file.cancel()));
    await rejectsCode(
      "ECANCELED",
      OutFile.replace(path, (file) => new OutGzip(file).use((out) => out.cancel())),
    );
    throwsCode("EINVAL", () => OutFile.replace(path, (file) => file.open()), "only once");
    const forgetful = (file: OutFile) => new OutStream(file).open().cancelled;
    throwsCode("EINVAL", () => OutFile.replace(path, forgetful), "still open");
    throwsCode("EINVAL", () => OutFile.replace(path, () => {}, { append: true } as never));
    throwsCode("EINVAL", () => OutFile.replace(path, "text" as never), "function");
    assertEquals([Deno.readTextFileSync(path), namesIn(dir.path)], ["old", ["a"]]);
  });

  it("refuses what is no regular file, and a folder that is missing", unix, () => {
    using dir = tempDir();
    throwsCode("EINVAL", () => OutFile.replace(dir.path, () => {}), "regular file");
    throwsCode("ENOENT", () => OutFile.replace(dir.file("no/a"), () => {}), dir.file("no/a"));
    Deno.symlinkSync(dir.file("loop"), dir.file("loop"));
    throwsCode("ELOOP", () => OutFile.replace(dir.file("loop"), () => {}));
  });

  it("follows links, also relative ones and one that leads nowhere yet", unix, () => {
    using dir = tempDir();
    Deno.mkdirSync(dir.file("deep/er"), { recursive: true });
    const { symlinkSync } = process.getBuiltinModule("node:fs");
    for (
      const [to, link] of [["deep/er", "folder"], ["../a", "deep/er/first"], [
        "folder/first",
        "link",
      ]]
    ) {
      symlinkSync(to, dir.file(link));
    }
    for (const text of ["made", "changed"]) {
      OutFile.replace(dir.file("link"), (file) => file.put(text));
      assertEquals(Deno.readTextFileSync(dir.file("deep/a")), text);
    }
    assertEquals(namesIn(dir.file("deep")), ["a", "er"]);
    assert(Deno.lstatSync(dir.file("link")).isSymlink);
  });

  it("keeps the mode, and never shows the new content to more people", unix, () => {
    using dir = tempDir();
    const path = dir.file("a", "old");
    for (const mode of [0o600, 0o640, 0o666, 0o444, 0o755]) {
      Deno.chmodSync(path, mode);
      OutFile.replace(path, (file) => {
        file.put("secret");
        assertEquals(modeOf(dir.file(namesIn(dir.path)[0])) & 0o077, 0);
      }, { mode: 0o644 });
      assertEquals(modeOf(path), mode);
    }
    OutFile.replace(dir.file("new"), (file) => file.put("a"), { mode: 0o400 });
    assertEquals(modeOf(dir.file("new")), 0o400);
  });
});

describe("a process that replaces a file", { ...PROCESSES, ignore: isWindows }, () => {
  const flags = (path: string) => [`--allow-read=${path}`, `--allow-write=${path}`];

  it("leaves the old or a whole new one, when it is killed at any moment", async () => {
    using dir = tempDir();
    const path = dir.file("a", "0".repeat(3e5));
    const code = `for (let n = 0;; n++) {
      p.OutFile.replace(${JSON.stringify(path)}, (file) => {
        for (let i = 0; i < 300; i++) file.put(String(n % 10).repeat(1000));
      });
      if (n === 0) console.log("begun");
    }`;
    for (const wait of [0, 1, 2, 3, 5, 8, 13, 21]) {
      const child = start(script(code, ...flags(dir.path)));
      const reader = child.stdout.getReader();
      assertEquals(fromUtf8((await reader.read()).value!), "begun\n");
      await delay(wait);
      child.kill("SIGKILL");
      await Promise.all([
        child.status,
        reader.cancel(),
        child.stderr.cancel(),
        child.stdin.close(),
      ]);
      const text = Deno.readTextFileSync(path);
      assert(text === text[0].repeat(3e5), `It left ${text.length} bytes`);
    }
  });

  it("removes the new file if it ends in the middle, and goes on if it survives an error", async () => {
    using dir = tempDir();
    const path = dir.file("a", "old");
    const around = (middle: string) =>
      script(
        `await p.OutFile.replace(${JSON.stringify(path)}, async (file) => {
          file.put("first".repeat(1e5));
          ${middle};
          await new Promise((resolve) => setTimeout(resolve, 20));
          file.put("last");
        });`,
        ...flags(dir.path),
      );
    const stray = 'setTimeout(() => { throw new Error("stray"); })';
    for (const middle of ["Deno.exit(1)", stray, 'Promise.reject(new Error("stray"))']) {
      assertEquals((await run(around(middle))).code, 1);
      assertEquals([Deno.readTextFileSync(path), namesIn(dir.path)], ["old", ["a"]]);
    }
    const survives = `process.on("uncaughtException", () => {}); ${stray}`;
    assertEquals(await run(around(survives)), { code: 0, out: "", err: "" });
    assert(Deno.readTextFileSync(path) === "first".repeat(1e5) + "last");
    assertEquals(namesIn(dir.path), ["a"]);
  });

  const user = isWindows ? {} : ordinaryUser();
  const canSwitchUser = user.uid !== undefined && "setegid" in process; // An old Deno lacks that.
  it("keeps the owner, or else gives nobody new access", { ignore: !canSwitchUser }, async () => {
    using dir = tempDir();
    Deno.chmodSync(dir.path, 0o777);
    const path = dir.file("a", "old");
    Deno.chownSync(path, 1234, 4321);
    Deno.chmodSync(path, 0o2664);
    OutFile.replace(path, (file) => file.put("root's"));
    const { uid, gid } = Deno.statSync(path);
    assertEquals([uid, gid, modeOf(path)], [1234, 4321, 0o2664]);

    const code = `process.setegid(${user.gid}); process.seteuid(${user.uid});
      p.OutFile.replace(${JSON.stringify(path)}, (file) => file.put("a user's"));`;
    assertEquals((await run(script(code, "-A"))).err, "");
    assertEquals([Deno.statSync(path).uid, modeOf(path)], [user.uid, 0o644]);
  });
});

describe("a full disk", { ...PROCESSES, ignore: !canUnshare }, () => {
  /** Runs `code` in a folder that is a file system of 64 KiB, and gives what it prints. */
  async function onSmallDisk(code: string) {
    using dir = tempDir();
    const shell = `mount -t tmpfs -o size=64k none ${dir.path} && cd ${dir.path} && "$@"`;
    const prelude = "const codeOf = (step) => { try { step(); } catch (e) { return e.code; } };";
    const { out, err } = await isolated(script(prelude + code, "-A"), shell);
    assertEquals(err, "");
    return JSON.parse(out);
  }

  it("leaves the old file under replace, even if the body hides the failure", async () => {
    const seen = await onSmallDisk(`
      Deno.writeTextFileSync("a", "old");
      const fill = (file) => { for (let n = 0; n < 70; n++) file.put("x".repeat(1000)); };
      const codes = [fill, (file) => codeOf(() => (fill(file), file.flush())), (file) => (fill(file), file.close())]
        .map((body) => codeOf(() => p.OutFile.replace("a", body, { bufSize: 1e6 })));
      console.log(JSON.stringify([codes, Deno.readTextFileSync("a"), [...Deno.readDirSync(".")].length]));`);
    assertEquals(seen, [["ENOSPC", "ENOSPC", "ENOSPC"], "old", 1]);
  });

  for (const encoding of ["utf-8", "utf-16le"]) {
    it(`fails only the calls of a log that meet it, in ${encoding}`, async () => {
      const [codes, lines] = await onSmallDisk(`
        Deno.writeFileSync("ballast", new Uint8Array(60 * 1024));
        const codes = [];
        {
          using log = new p.LogFile("log", { encoding: "${encoding}", eol: "\\r\\n" }).open();
          for (const record of ["first", "x".repeat(5000), "lost"]) codes.push(codeOf(() => log.putLine(record)));
          Deno.removeSync("ballast");
          log.putLine("back");
          log.putLine("last");
        }
        const lines = [...new p.InFile("log", { encoding: "${encoding}" }).open().lines()];
        console.log(JSON.stringify([codes, lines.map((line) => line.replace(/x+/, "x"))]));`);
      assertEquals([codes, lines], [[null, "ENOSPC", "ENOSPC"], ["first", "x", "back", "last"]]);
    });
  }

  it("adds no line end to a log whose records are whole, or are no lines", async () => {
    const texts = await onSmallDisk(`
      const texts = ["\\n", "."].map((end) => {
        Deno.writeFileSync("ballast", new Uint8Array(60 * 1024));
        using log = new p.LogFile("log").open();
        log.put("x".repeat(4095) + end);
        const code = codeOf(() => log.put("lost" + end));
        Deno.removeSync("ballast");
        log.put("back" + end);
        const text = Deno.readTextFileSync("log").slice(4094);
        Deno.removeSync("log");
        return code + text;
      });
      console.log(JSON.stringify(texts));`);
    assertEquals(texts, ["ENOSPCx\nback\n", "ENOSPCx.back."]);
  });
});
