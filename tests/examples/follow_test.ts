import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream } from "../../mod.ts";
import {
  delay,
  deno,
  isWindows,
  PROCESSES,
  raw,
  rejectsCode,
  ROOT,
  run,
  start,
  tempDir,
  utf16,
  utf8,
} from "../support.ts";

const COMMAND = deno("run", "-q", "--allow-read=.", `${ROOT}examples/follow.ts`, "log");

const append = (path: string, bytes: string) =>
  Deno.writeFileSync(path, raw(bytes), { append: true });

/** Follows the file `log` in `cwd`. Its output is read with one character for each byte. */
async function follow(cwd: string) {
  const child = start(COMMAND, { cwd });
  const options = { encoding: "latin1", lineEnd: "lf", timeout: 20_000 } as const;
  const output = await new AsyncInStream(child.stdout, options).open();
  const notices = await new AsyncInStream(child.stderr, options).open();
  await child.stdin.close();
  return {
    notices,
    async expect(...lines: string[]) {
      for (const line of lines) assertEquals(await output.line(), line);
    },
    async [Symbol.asyncDispose]() {
      await child[Symbol.asyncDispose]();
      await Promise.all([output.close(), notices.close()]);
    },
  };
}

describe("the follower", PROCESSES, () => {
  it("waits for the rest of a line, and of a character", async () => {
    using dir = tempDir();
    const log = dir.file("log", "one\nt");
    const child = start(COMMAND, { cwd: dir.path });
    await using output = await new AsyncInStream(child.stdout, { lineEnd: "lf" }).open();
    await using _stop = child;
    await Promise.all([child.stdin.close(), child.stderr.cancel()]);
    assertEquals(await output.line(), "one");
    for (const piece of ["w\xc3", "\xa9\r"]) {
      Deno.writeFileSync(log, raw(piece), { append: true });
      await rejectsCode("ETIMEDOUT", output.parse((line) => line.get(), { timeout: 250 }));
    }
    Deno.writeFileSync(log, raw("\nthree\n"), { append: true });
    assertEquals([await output.line(), await output.line()], ["twé", "three"]);
  });

  it("starts again after a truncation, even if the file has grown past its old size", async () => {
    using dir = tempDir();
    const log = dir.file("log", "one\nhalf");
    await using follower = await follow(dir.path);
    await follower.expect("one");
    dir.file("log", "2\n");
    await follower.expect("half", "2");
    assertStringIncludes(await follower.notices.line(), "truncated");
    await follower.notices.close();
    dir.file("log", "a longer line\n");
    await follower.expect("a longer line");
    dir.file("log", `${"\0".repeat(14)}at the old offset\n`);
    await follower.expect("at the old offset");
    append(log, "more\n");
    await follower.expect("more");
  });

  it("reads a renamed file to its end, and then the new one", { ignore: isWindows }, async () => {
    using dir = tempDir();
    const [log, old] = [dir.file("log", "one\n"), dir.file("log.1")];
    await using follower = await follow(dir.path);
    await follower.expect("one");
    Deno.renameSync(log, old);
    append(old, "while missing\n");
    await follower.expect("while missing");
    dir.file("log", "");
    await delay(250);
    append(old, "while empty\nhalf");
    append(log, "new\n");
    await follower.expect("while empty", "half", "new");
    Deno.removeSync(log);
    await delay(150);
    append(log, "third\n");
    await follower.expect("third");
  });

  it("waits for a missing file, and passes invalid text on", async () => {
    using dir = tempDir();
    await using follower = await follow(dir.path);
    assertStringIncludes(await follower.notices.line(), "Waiting for log");
    const long = "x".repeat(200_000);
    append(dir.file("log"), `\xef\xbb\xbfcaf\xe9\n\na\rb\0\n${long}\n`);
    await follower.expect("caf\xe9", "", "a\rb\0", long);
  });

  it("decodes UTF-16 that has a mark", async () => {
    using dir = tempDir();
    dir.file("log", utf16("\ufeff上\r\nb\r\n", true));
    await using follower = await follow(dir.path);
    await follower.expect(String.fromCharCode(...utf8("上")), "b");
  });

  it("refuses a folder", async () => {
    using dir = tempDir();
    Deno.mkdirSync(dir.file("log"));
    const { code, err } = await run(COMMAND, { cwd: dir.path });
    assertEquals([code, err.trim()], [1, "follow: log is not a regular file"]);
  });
});
