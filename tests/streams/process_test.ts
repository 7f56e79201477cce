// What shows only in a process of its own: exits, pipes, permissions, devices and memory.
import { assert, assertEquals, assertLess, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  deno,
  fromUtf8,
  isLinux,
  isLong,
  isWine,
  PROCESSES,
  run,
  script,
  start,
  tempDir,
  utf8,
} from "../support.ts";

const ENDINGS = {
  "normal exit": ["", 0],
  "Deno.exit": ["Deno.exit(3)", 3],
  "an uncaught error": ["throw new Error('boom')", 1],
  "an error in a timer": ["setTimeout(() => { throw new Error('boom') })", 1],
  "an unhandled rejection": ["Promise.reject(new Error('boom'))", 1],
} as const;

/** Deno opens a device only with every permission. */
const ALL = "--allow-all";
const CODE_OF = "const codeOf = (f) => { try { f() } catch (e) { return e.code } };";
const PEAK_MB =
  `console.log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1] / 1024);`;

describe("output left open", PROCESSES, () => {
  for (const [name, [ending, code]] of Object.entries(ENDINGS)) {
    it(`is flushed at ${name}`, async () => {
      using dir = tempDir();
      const program =
        `new p.OutFile("out").open().put("file"); p.pout.put("no line end"); ${ending}`;
      const result = await run(script(program, "--allow-write"), { cwd: dir.path });
      assertEquals([result.code, result.out, Deno.readTextFileSync(dir.file("out"))], [
        code,
        "no line end",
        "file",
      ]);
    });
  }

  it("is flushed when the program's own unload listener writes it", async () => {
    const { out } = await run(script(`addEventListener("unload", () => p.pout.put("bye"));`));
    assertEquals(out, "bye");
  });

  const LATE_WRITES = {
    "an exit handler": `process.on("exit", write);`,
    "an exit handler, at process.exit": `process.on("exit", write); process.exit();`,
  };
  for (const [name, code] of Object.entries(LATE_WRITES)) {
    it(`is flushed when it is written by ${name}`, async () => {
      using dir = tempDir();
      const program = `const file = new p.OutFile("out").open(); file.put("a"); file.putByte(98);
        const write = () => { file.putByte(99); file.put("d"); p.pout.put("bye") }; ${code}`;
      const { out } = await run(script(program, "--allow-write"), { cwd: dir.path });
      assertEquals([out, Deno.readTextFileSync(dir.file("out"))], ["bye", "abcd"]);
    });
  }

  it("is flushed for as long as the runtime lets a listener go on after an await", async () => {
    const program = `const write = (text) => { p.pout.put(text); p.perr.put(text) };
      const late = async () => { write("a"); await null; write("b") };
      for (const type of ["beforeunload", "unload"]) addEventListener(type, late);
      process.on("exit", late);`;
    const { out, err } = await run(script(program));
    assertMatch(out, /^abab?ab?$|^abaabb$/);
    assertEquals(out, err);
  });

  it("is buffered again after an error that the program handles", async () => {
    const { out, code } = await run(script(`
      addEventListener("error", (event) => event.preventDefault());
      setTimeout(() => { throw new Error() });
      setTimeout(() => { p.pout.put("second"); console.log("first") }, 20);`));
    assertEquals([out, code], ["first\nsecond", 0]);
  });
});

describe("a full disk", { ...PROCESSES, ignore: !isLinux }, () => {
  const full = `${CODE_OF} const full = () => new p.OutFile("/dev/full").open();`;

  it("is ENOSPC at put, flush, close and the end of a using block, and leaks no handle", async () => {
    const { out, err, code } = await run(script(
      `${full}
      const handles = () => [...Deno.readDirSync("/proc/self/fd")].length;
      const before = handles();
      const [a, b, c] = [full(), full(), full()];
      b.put("x"); c.put("x");
      console.log(codeOf(() => a.put("x".repeat(1e5))), codeOf(() => b.flush()), codeOf(() => c.close()), c.error.code);
      console.log(codeOf(() => { using d = full(); d.put("x") }), codeOf(() => { const e = full(); e.put("x"); e.open() }));
      a.close(); b.close();
      console.log(handles() - before);`,
      ALL,
    ));
    assertEquals([out, err, code], ["ENOSPC ENOSPC undefined ENOSPC\nENOSPC ENOSPC\n0\n", "", 0]);
  });

  for (const ending of ["", "Deno.exit(0)"]) {
    it(`is reported on standard error and in the exit code at ${ending || "normal exit"}`, async () => {
      const { err, code } = await run(script(`${full} full().put("x"); ${ending}`, ALL));
      assertMatch(err, /^error: .*No space left on device \[\/dev\/full\]\n$/);
      assertEquals(code, 1);
    });
  }
});

describe("the standard streams", PROCESSES, () => {
  it("keep their order with console.log", async () => {
    const { out, err } = await run(
      script(
        `console.log(1); p.pout.putLine(p.pin.line()); console.log(3); p.perr.put(p.pin.line()); p.pout.close(); console.log(4);`,
      ),
      { input: "2\r\nerror" },
    );
    assertEquals([out, err], ["1\n2\n3\n4\n", "error"]);
  });

  it("stay open when a stream that wraps them is closed, unless autoClose is given", async () => {
    const { out, err } = await run(script(`${CODE_OF}
      { using out = new p.OutStream(Deno.stdout).open(); out.put("1") }
      for (const sink of [Deno.stdout, Deno.stdout.writable, process.stdout, Deno.stderr]) {
        await using out = await new p.AsyncOutStream(sink).open();
        await out.put("2");
      }
      p.pout.putLine("3");
      new p.OutStream(Deno.stdout, { autoClose: true }).open().close();
      console.error(codeOf(() => p.pout.putLine("4")));`));
    assertEquals([out, err], ["12223\n", "2EBADF\n"]);
  });

  it("show a prompt before waiting for input", async () => {
    const child = start(script(`p.pout.put("name? "); p.pout.put(p.pin.line());`));
    const reader = child.stdout.getReader();
    assertEquals(fromUtf8((await reader.read()).value!), "name? ");
    reader.releaseLock();
    await ReadableStream.from([utf8("me\n")]).pipeTo(child.stdin);
    assertEquals(fromUtf8((await child.output()).stdout), "me");
  });

  it(
    "throw EPIPE when the reader has gone, and stay quiet at exit",
    { ignore: !isLinux },
    async () => {
      const throughHead = (code: string) =>
        run(["bash", "-o", "pipefail", "-c", '"$@" | head -1', "-", ...script(code)]);
      const writing = `${CODE_OF} console.error(codeOf(() => { for (;;) p.pout.putLine("y") }));`;
      assertEquals(await throughHead(writing), { code: 0, out: "y\n", err: "EPIPE\n" });
      const holding =
        `${CODE_OF} codeOf(() => { for (;;) Deno.stdout.writeSync(Uint8Array.of(10)) }); p.pout.put("held");`;
      assertEquals(await throughHead(holding), { code: 0, out: "\n", err: "" });
    },
  );
});

describe("a process", PROCESSES, () => {
  it("is told which permission flag it lacks", async () => {
    const { out } = await run(script(`for (const File of [p.InFile, p.OutFile]) {
      try { new File("a").open() } catch (e) { console.log(e.code, e.message) }
    }`));
    assertMatch(out, /^EACCES .*--allow-read.*\[a\]\nEACCES .*--allow-write.*\[a\]\n$/);
  });

  // Wine, unlike Windows, appends in two steps, so that raw writes overwrite each other there.
  it("shares a LogFile with three others, losing no line", { ignore: isWine() }, async () => {
    using dir = tempDir();
    const line = (id: number, n: number) =>
      `${id} ${n} ${"x".repeat(n % 50 === 0 ? 70_000 : n % 200)}`;
    await Promise.all([0, 1, 2, 3].map((id) =>
      run(
        script(
          `using log = new p.LogFile("log", { eol: "\\n" }).open();
        for (let n = 0; n < 2000; n++) n % 2 ? log.putf("%s\\n", (${line})(${id}, n)) : log.putLine((${line})(${id}, n));`,
          "--allow-write",
        ),
        { cwd: dir.path },
      )
    ));
    const lines = Deno.readTextFileSync(dir.file("log")).split("\n");
    assertEquals(lines.length, 8001);
    for (const id of [0, 1, 2, 3]) {
      assert(lines.filter((text) => text[0] === `${id}`).every((text, n) => text === line(id, n)));
    }
  });

  it("is not asked for permission to read a file that it writes", async () => {
    using dir = tempDir();
    // Where Deno cannot prompt, it records the question as denied.
    const program = `${CODE_OF}
      new p.OutFile("out").open().close();
      new p.LogFile("log").open().close();
      console.log(codeOf(() => new p.OutFile(".").open()) !== undefined);
      console.log(codeOf(() => new p.LogFile(".").open().put("a")) !== undefined);
      const stateOf = (path) => Deno.permissions.querySync({ name: "read", path }).state;
      console.log(...["out", "log", "."].map(stateOf));`;
    const command = script(program, "--allow-write").filter((flag) => flag !== "--no-prompt");
    const { out } = await run(command, { cwd: dir.path });
    assertEquals(out, "true\ntrue\nprompt prompt prompt\n");
  });

  it("imports the library with no permission", async () => {
    const { code, err } = await run(
      deno("run", "--no-config", "--no-prompt", import.meta.resolve("../../mod.ts")),
    );
    assertEquals([code, err], [0, ""]);
  });
});

describe("an endless line", { ...PROCESSES, ignore: !isLong || !isLinux }, () => {
  it("is ERANGE in under 1 GB of memory", async () => {
    const { out } = await run(script(
      `${CODE_OF} const zero = new p.InFile("/dev/zero").open();
      console.log(codeOf(() => zero.line()), codeOf(() => zero.token("*"))); ${PEAK_MB}`,
      ALL,
    ));
    assertStringIncludes(out, "ERANGE ERANGE\n");
    assertLess(Number(out.split("\n")[1]), 1000);
  });

  it("is skipped for 1 GB in constant memory", async () => {
    using dir = tempDir();
    using file = Deno.createSync(dir.file("long"));
    file.seekSync(1e9, Deno.SeekMode.Start);
    file.writeSync(utf8("\nnext"));
    const program =
      `const file = new p.InFile("long").open(); file.skipLine(); console.log(file.line()); ${PEAK_MB}`;
    const [next, peak] = (await run(script(program, ALL), { cwd: dir.path })).out.split("\n");
    assertEquals(next, "next");
    assertLess(Number(peak), 150);
  });

  it("is read whole below the limit, in pieces too small for a quadratic search", async () => {
    const { out } = await run(script(`let left = 4e7;
      const readSync = (buf) => left === 0 ? null : (left -= buf.length, buf.fill(120).length);
      const stream = new p.InStream({ readSync }, { bufSize: 100 }).open();
      console.log(stream.line().length, (left = 4e7, stream.open().token("x").length));`));
    assertEquals(out, "40000000 40000000\n");
  });
});
