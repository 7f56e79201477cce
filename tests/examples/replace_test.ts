import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  deno,
  fromRaw,
  fromUtf8,
  isLinux,
  isWindows,
  PROCESSES,
  raw,
  ROOT,
  run,
  tempDir,
  utf16,
} from "../support.ts";
import { ordinaryUser } from "./daemons.ts";

const SUCCESS = { code: 0, out: "", err: "" };

const replace = (...args: string[]) =>
  deno("run", "-q", "--allow-read=.", "--allow-write=.", `${ROOT}examples/replace.ts`, ...args);

/** The command that runs `command` after the shell's command `setting`. */
const after = (
  setting: string,
  command: string[],
) => ["sh", "-c", `${setting}; exec "$@"`, "sh", ...command];

const namesIn = (path: string) => Array.from(Deno.readDirSync(path), ({ name }) => name).sort();

describe("the replacer", PROCESSES, () => {
  it("keeps every line end and the mark", async () => {
    using dir = tempDir();
    const text = (word: string) => `\ufeff${word}\r\n\n${word} é ${word}\r${word}\n\r\n${word}`;
    dir.file("text", text("a.b"));
    const command = replace("a.b", "$&", "text");
    assertEquals(await run(command, { cwd: dir.path }), { code: 0, out: "", err: "" });
    assertEquals(fromUtf8(Deno.readFileSync(dir.file("text"))), text("$&"));
  });

  it("gives the bytes that sed gives, on invalid text too", { ignore: !isLinux }, async () => {
    using dir = tempDir();
    const content = raw("\xc3\xa9\rb \xe9\xff\0\n".repeat(20_000) + "\xc3\xa9\rb\xc3");
    const [ours, theirs] = [dir.file("ours", content), dir.file("theirs", content)];
    assertEquals(await run(replace("é\rb", "日本", "ours"), { cwd: dir.path }), SUCCESS);
    assertEquals(
      await run(["sed", "-i", "s/é\rb/日本/g", theirs], { env: { LC_ALL: "C" } }),
      SUCCESS,
    );
    assertEquals(Deno.readFileSync(ours), Deno.readFileSync(theirs));
    assertEquals(fromRaw(Deno.readFileSync(ours)).includes("\r"), false);
  });

  it("keeps the mode, the owner and other files", { ignore: isWindows }, async () => {
    using dir = tempDir();
    const other = dir.file("text.new", "mine");
    const { uid = null, gid = null } = ordinaryUser();
    for (const mode of [0o666, 0o444, 0o4755]) {
      const path = dir.file("text", "a");
      Deno.chownSync(path, uid, gid);
      Deno.chmodSync(path, mode);
      const before = Deno.statSync(path);
      assertEquals(
        await run(after("umask 022", replace("a", "b", "text")), { cwd: dir.path }),
        SUCCESS,
      );
      const now = Deno.statSync(path);
      assertEquals([now.mode, now.uid, now.gid], [before.mode, before.uid, before.gid]);
      assertEquals(Deno.readTextFileSync(path), "b");
      Deno.removeSync(path);
    }
    assertEquals([namesIn(dir.path), Deno.readTextFileSync(other)], [["text.new"], "mine"]);
  });

  it("edits the file that a symbolic link leads to", { ignore: isWindows }, async () => {
    using dir = tempDir();
    Deno.mkdirSync(dir.file("folder"));
    const path = dir.file(`folder/${"n".repeat(255)}`, "a");
    Deno.symlinkSync(path, dir.file("link"));
    assertEquals(await run(replace("a", "b", "link"), { cwd: dir.path }), SUCCESS);
    assertEquals([Deno.readLinkSync(dir.file("link")), Deno.readTextFileSync(path)], [path, "b"]);
  });

  it("names what it does not handle, and changes nothing", async () => {
    using dir = tempDir();
    const wide = utf16("\ufeffa\n", true);
    dir.file("wide", wide);
    dir.file("text", "a\nb\n");
    for (
      const [reason, ...args] of [
        ["OLD is empty", "", "x", "text"],
        ["more than one line", "a\nb", "x", "text"],
        ["UTF-16", "a", "x", "wide"],
        ["not a regular file", "a", "x", "."],
        ["missing", "a", "x", "missing"],
        ["one file", "a", "x", "text", "wide"],
      ]
    ) {
      const { code, err } = await run(replace(...args), { cwd: dir.path });
      assertStringIncludes(err, reason);
      assertEquals([code, namesIn(dir.path)], [1, ["text", "wide"]]);
    }
    assertEquals(Deno.readTextFileSync(dir.file("text")), "a\nb\n");
    assertEquals(Deno.readFileSync(dir.file("wide")), wide);
  });

  it("leaves the file and no other if a write fails", { ignore: !isLinux }, async () => {
    using dir = tempDir();
    const path = dir.file("text", "a\n".repeat(100_000));
    // The limit is far above what Deno writes to its own cache.
    const command = after("trap '' XFSZ; ulimit -f 100000", replace("a", "b".repeat(2000), "text"));
    const { code, err } = await run(command, { cwd: dir.path });
    assertStringIncludes(err, "too large");
    assertEquals([code, namesIn(dir.path), Deno.statSync(path).size], [1, ["text"], 200_000]);
  });
});
