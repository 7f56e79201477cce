// `runTool` and the streams on standard input, as real processes in real pipelines.
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream } from "../../mod.ts";
import {
  hasProgram,
  isLinux,
  PROCESSES,
  raw,
  ROOT,
  run,
  script,
  start,
  tempDir,
} from "../support.ts";

const LINUX = { ...PROCESSES, ignore: !isLinux };

const tool = (body: string) =>
  script(`await p.runTool(async () => {${body}}, { name: "tool" });`, "--allow-read");

/** Copies each input that `names` has, line by line. */
const cat = (...names: string[]) =>
  tool(`for (const name of ${JSON.stringify(names)}) {
    const input = p.openInput(name);
    input.use(() => input.forEachLine((line) => p.pout.putLine(line)));
  }`);

/** Runs a line of the shell, in which `"$@"` is `command`. */
const shell = (line: string, command: string[], cwd?: string) =>
  run(["sh", "-c", line, "sh", ...command], { cwd });

/** Gives `talk` the two ends of a running program. It returns the rest of the output, and the code. */
async function converse(
  command: string[],
  talk: (from: AsyncInStream, to: AsyncOutStream) => Promise<void>,
) {
  const child = start(command);
  const errors = new Response(child.stderr).text();
  await using from = await new AsyncInStream(child.stdout, { timeout: 60_000 }).open();
  await new AsyncOutStream(child.stdin, { bufSize: 0 }).use((to) => talk(from, to));
  return { rest: await from.readAllText(), code: (await child.status).code, err: await errors };
}

describe("a tool", LINUX, () => {
  it("ends under head as cat does, with no message and the code 141", async () => {
    const line = 'yes | { "$@"; echo "code $?" >&2; } | head -2';
    assertEquals(await shell(line, cat("-")), await shell(line, ["cat"]));
    const endless = tool(`while (true) p.pout.putLine("y");`);
    assertEquals(await shell(line, endless), { code: 0, out: "y\ny\n", err: "code 141\n" });
  });

  it("says once that the disk is full, however little it wrote", async () => {
    for (const input of ["echo a", "yes"]) {
      assertEquals(await shell(`${input} | "$@" > /dev/full`, cat("-")), {
        code: 1,
        out: "",
        err: "tool: No space left on device [<stdout>]\n",
      });
    }
    const { code, err } = await shell('"$@" > /dev/full', tool(`p.pout.put("a");`));
    assertEquals([code, err], [1, "tool: No space left on device [<stdout>]\n"]);
  });

  it("prints a stream's error in one line, after the output so far", async () => {
    assertEquals(await shell('echo one | "$@" 2>&1', cat("-", "/missing")), {
      code: 1,
      out: "one\ntool: No such file or directory [/missing]\n",
      err: "",
    });
    const { code, out, err } = await run(cat("-"), { input: raw("good\nbad \xff\n") });
    assertEquals([code, out], [1, "good\n"]);
    assertMatch(err, /^tool: .* \[<stdin>\]\n$/);
  });

  it("does not take a broken pipe of another stream for that of its output", async () => {
    const { code, err } = await run(tool(`throw new p.StreamError("EPIPE", "The peer left");`));
    assertEquals([code, err], [1, "tool: The peer left\n"]);
  });

  it("lets a bug out with its stack, after the output so far", async () => {
    const { code, out, err } = await run(tool(`
      p.pout.putLine("so far");
      (function culprit() { throw new TypeError("a bug"); })();`));
    assertEquals([code, out], [1, "so far\n"]);
    assertMatch(err, /TypeError: a bug\n.*at culprit/s);
  });

  it("answers each line of a live pipe before it waits for the next", async () => {
    const end = await converse(cat("-"), async (from, to) => {
      for (const line of ["one", "två"]) {
        await to.putLine(line);
        assertEquals(await from.line(), line);
      }
    });
    assertEquals(end, { rest: "", code: 0, err: "" });
  });

  it("flushes each line only on a terminal", { ignore: !hasProgram("python3") }, async () => {
    const probe = tool(`p.pout.putLine(String(p.pout.flushEol));`);
    assertEquals((await run(probe)).out, "false\n");
    assertEquals(
      (await run(["python3", `${ROOT}tests/fixtures/type_at.py`, ...probe])).out,
      "true\n",
    );
  });

  it("reads - file - as cat does, from a pipe and from a file", async () => {
    using dir = tempDir();
    dir.file("a", "a\n".repeat(100_000));
    dir.file("b", "b\n");
    for (const line of ['cat a | "$@"', '"$@" < a']) {
      assertEquals(
        await shell(line, cat("-", "b", "-"), dir.path),
        await shell(line, ["cat", "-", "b", "-"], dir.path),
      );
    }
  });

  it("passes every byte unchanged in latin1", async () => {
    using dir = tempDir();
    const bytes = Uint8Array.from({ length: 256 * 256 * 2 }, (_, i) => i % 2 ? i >> 9 : i >> 1);
    dir.file("all", Uint8Array.from([0xff, 0xfe, ...bytes]));
    const filter = tool(`
      const input = p.openInput("-", { encoding: "latin1" });
      p.pout.encoding = "latin1";
      while (!input.eof) p.pout.put(input.rawLine());`);
    assertEquals(await shell('"$@" < all | cmp - all', filter, dir.path), {
      code: 0,
      out: "",
      err: "",
    });
  });
});

describe("standard input", LINUX, () => {
  const ASK = `
    const stdin = process.versions.deno ? Deno.stdin : process.stdin;
    function ask(question, timeout) {
      p.pout.put(question);
      return new p.AsyncInStream(stdin, { autoClose: false, timeout })
        .use((input) => input.line()).catch((error) => error.code);
    }`;

  it("goes on where the stream before stopped, whichever kind that was", async () => {
    const program = script(`${ASK}
      const lines = [p.pin.line(), p.openInput().use((input) => input.nextLine())];
      lines.push(await ask("", -1), p.pin.line(), await ask("", -1));
      lines.push(p.openInput("-", { encoding: "latin1" }).use((input) => input.line()));
      console.log(JSON.stringify([...lines, p.pin.nextLine()]));`);
    const { out, err } = await run(program, { input: raw("1\n2\r\n3\r\n4\n5\n\xe9\n") });
    assertEquals([JSON.parse(out), err], [["1", "2", "3", "4", "5", "é", null], ""]);
  });

  it("gives the line that comes after a timeout to the next question", async () => {
    const program = script(`${ASK}
      for (const timeout of [20, 20, -1, -1]) p.pout.putLine(await ask("Well? ", timeout));`);
    const end = await converse(program, async (from, to) => {
      await from.expect("Well? ETIMEDOUT\nWell? ETIMEDOUT\nWell? ");
      await to.put("one\ntwo\n");
      await from.expect("one\nWell? two\n");
    });
    assertEquals(end, { rest: "", code: 0, err: "" });
  });

  it("gives pin a line that an abandoned read has brought", async () => {
    const program = script(`${ASK}
      p.pout.putLine(await ask("", 20));
      await new Promise((resolve) => setTimeout(resolve, 1000));
      p.pout.putLine([...p.pin.lines()].sort().join());`);
    const end = await converse(program, async (from, to) => {
      await from.expect("ETIMEDOUT\n");
      await to.put("late\n");
    });
    assertEquals(end, { rest: "late\n", code: 0, err: "" });
  });

  it("shows each prompt on a terminal, and loses nothing that is typed", {
    ignore: !hasProgram("python3"),
  }, async () => {
    const program = script(`${ASK}
      for (const question of ["Name? ", "Town? "]) p.pout.putLine(await ask(question, -1));`);
    const { code, out } = await run(["python3", `${ROOT}tests/fixtures/type_at.py`, ...program], {
      input: "Åsa\nÖrebro\n",
    });
    assertEquals([code, out], [0, "Name? Åsa\nTown? Örebro\n"]);
  });

  it("keeps what is typed ahead of Ctrl-D for the next process", {
    ignore: !hasProgram("python3"),
  }, async () => {
    const program = script(`${ASK} p.pout.putLine("[" + await ask("", -1) + "]");`);
    const terminal = ["python3", `${ROOT}tests/fixtures/terminal.py`];
    const { out } = await run([...terminal, "sh", "-c", '"$@"; head -1', "sh", ...program], {
      input: "\x04ahead\n",
    });
    assertStringIncludes(out, "[]\nahead\n");
  });
});
