import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { OutMemory, OutStream, pnull } from "../../mod.ts";
import {
  hasProgram,
  isLinux,
  isWindows,
  PROCESSES,
  PURE,
  ROOT,
  run,
  script,
  tempDir,
  throwsCode,
  utf16,
} from "../support.ts";

const CODE_OF = "const codeOf = (f) => { try { f() } catch (e) { return e.code } };";

/** Runs `code` where `"$@"` stands in a line of the shell, in which `$0` is `file`. */
async function inShell(line: string, file: string, code: string) {
  const { out, err } = await run(["sh", "-c", line, file, ...script(CODE_OF + code)]);
  assertEquals(err, "");
  return out;
}

describe("a stream that wraps pout or perr", PROCESSES, () => {
  it("gets its bytes out at each flush, and leaves it open", async () => {
    const { out, err } = await run(script(`
      const mark = () => Deno.stdout.writeSync(Uint8Array.of(0x7c));
      for (const inner of [p.pout, p.perr]) {
        using wide = new p.OutStream(inner, { encoding: "utf-16be" }).open();
        wide.put("a");
        wide.flush();
        mark();
        wide.put("b");
      }
      { using md5 = new p.OutMd5(p.pout).open(); md5.put("c"); }
      p.pout.put("d");
      p.perr.put("e");
      new p.OutStream(p.pout).open().put("at exit");`));
    assertEquals([out, err], ["\0a|\0b|cdat exit", "\0a\0be"]);
  });

  it("leaves it open even if it was the first to use it, unless autoClose is given", async () => {
    const { out } = await run(script(`${CODE_OF}
      new p.OutMd5(p.pout).open().close();
      p.pout.put("open ");
      new p.OutStream(p.pout, { autoClose: true }).open().close();
      console.log(codeOf(() => p.pout.put("a")));`));
    assertEquals(out, "open EBADF\n");
  });
});

describe("a stream that wraps another", PURE, () => {
  it("leaves pnull open", () => {
    pnull.put("a");
    new OutStream(pnull).open().close();
    assertEquals(pnull.active, true);
  });

  it("reports what that could not write as it closed", () => {
    const out = new OutStream(new OutMemory({ limit: 1, bufSize: 100 }).open()).open();
    out.put("ab");
    throwsCode("ENOSPC", () => out[Symbol.dispose]());
  });
});

describe("redirected standard streams", { ...PROCESSES, ignore: isWindows }, () => {
  const LINES = Array.from({ length: 100_000 }, (_, n) => `${n}`.padStart(9) + "\n").join("");
  const SEEKS = `const next = () => Number(p.pin.line());
    const seen = [next(), p.pin.seekx(-10, p.IO_END), next(), p.pin.eof];
    seen.push(codeOf(() => p.pin.seekx(-2e6, p.IO_END)), p.pin.seekx(500_000), next());
    p.pin.seekx(0);
    console.log(...seen, [...p.pin.lines()].length);`;

  it("seek in a regular file, for pin", async () => {
    using dir = tempDir();
    const out = await inShell('"$@" < "$0"', dir.file("lines", LINES), SEEKS);
    assertEquals(out, "0 999990 99999 true EINVAL 500000 50000 100000\n");
  });

  it("count from where another process stopped reading", async () => {
    using dir = tempDir();
    const out = await inShell('{ read -r a; "$@"; } < "$0"', dir.file("lines", LINES), SEEKS);
    assertEquals(out, "1 999980 99999 true EINVAL 500000 50001 99999\n");
  });

  it("keep the encoding of a mark, and a loop over the lines, across a seek", async () => {
    using dir = tempDir();
    const file = dir.file("wide", utf16("\ufeff" + LINES, true));
    const code = `for (const line of p.pin.lines()) {
      console.log(line.trim());
      if (line.trim() === "0") p.pin.seekx(-20, p.IO_END);
    }`;
    assertEquals(await inShell('"$@" < "$0"', file, code), "0\n99999\n");
  });

  it("lose nothing to a seek in a pipe, or in a file that only looks regular", async () => {
    using dir = tempDir();
    const code = `console.log(codeOf(() => p.pin.seekx(0, p.IO_END)), p.pin.line().length > 0)`;
    assertEquals(await inShell('cat "$0" | "$@"', dir.file("a", "a"), code), "ESPIPE true\n");
    if (isLinux) assertEquals(await inShell('"$@" < "$0"', "/proc/version", code), "ESPIPE true\n");
  });

  it("seek only within the buffer, for pout, which others may write to", async () => {
    using dir = tempDir();
    const code = `p.pout.put("ab"); p.pout.seek(0); p.pout.put("A"); p.pout.flush();
      console.log(codeOf(() => p.pout.seek(0)));`;
    const out = await inShell('"$@" >> "$0"; cat "$0"', dir.file("log", "old "), code);
    assertEquals(out, "old AbESPIPE\n");
  });
});

describe("pin on a terminal", { ...PROCESSES, ignore: isWindows || !hasProgram("python3") }, () => {
  it("stays at its end after Ctrl-D, and goes on after a seek to where it is", async () => {
    const code = `const first = p.pin.readAllText();
      const isOver = p.pin.eof;
      p.pin.seekx(0, p.IO_CURRENT);
      console.log(JSON.stringify([first, isOver, p.pin.readAllText()]));`;
    const command = ["python3", `${ROOT}tests/fixtures/terminal.py`, ...script(code)];
    const { out } = await run(command, { input: "one\n\x04two\n\x04" });
    assertEquals(JSON.parse(out), ["one\n", true, "two\n"]);
  });
});
