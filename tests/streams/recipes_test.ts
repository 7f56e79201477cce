// The programs in docs/streams.md, type-checked and run as written.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { gzipSync } from "node:zlib";
import { IpStream } from "../../mod.ts";
import {
  deno,
  hasProgram,
  isLong,
  isWindows,
  LOOPBACK_PROCESSES,
  MOD,
  PROCESSES,
  programsOf,
  raw,
  run,
  start,
  startServer,
} from "../support.ts";

/** A folder with the programs. They import the streams or the root. */
function project() {
  const dir = programsOf("streams.md", "streams");
  const { imports } = JSON.parse(Deno.readTextFileSync(dir.file("deno.json")));
  dir.file("deno.json", JSON.stringify({ imports: { ...imports, "@ptypes/core": MOD } }));
  return dir;
}

const program = (...args: string[]) => deno("run", "-q", "--allow-read=.", ...args);

/** Nothing, bytes that start as UTF-16 does, and more than any buffer holds. */
const CONTENTS = [raw(""), raw("\xff\xfea\r\n\0\r"), new Uint8Array(randomBytes(3e6))];

function assertHolds(path: string, content: Uint8Array) {
  assert(Buffer.from(content).equals(Deno.readFileSync(path)), `${path} differs`);
}

describe("the recipe", PROCESSES, () => {
  it("has the right types", { ignore: !isLong }, async () => {
    using dir = project();
    const { code, err } = await run(deno("check", "."), { cwd: dir.path });
    assertEquals(code, 0, err);
  });

  it("for standard input exits after its timeout, while the input is still open", async () => {
    using dir = project();
    assertEquals((await run(program("ask.ts"), { cwd: dir.path, input: "yes\n" })).out, "yes\n");

    const child = start(program("ask.ts"), { cwd: dir.path });
    const { code, stdout } = await child.output();
    await child.stdin.close();
    assertEquals([code, stdout], [0, raw("No answer: ETIMEDOUT\n")]);
  });

  it("for a hash copies a file or a pipe, and prints what sha256sum prints", {
    ignore: isWindows || !hasProgram("sha256sum"),
  }, async () => {
    using dir = project();
    for (const content of CONTENTS) {
      const { out } = await run(["sha256sum"], { input: content });
      dir.file("file", content);
      for (const line of ['"$@" < file > copy', 'cat file | "$@" > copy']) {
        const outcome = await run(["sh", "-c", line, "sh", ...program("hash.ts")], {
          cwd: dir.path,
        });
        assertEquals(outcome, { code: 0, out: "", err: `${out.slice(0, 64)}\n` });
        assertHolds(dir.file("copy"), content);
      }
    }
  });
});

describe("the recipe for a chunked body", {
  ...LOOPBACK_PROCESSES,
  ignore: isWindows || !hasProgram("curl"),
}, () => {
  const serve = ({ path }: { path: string }) =>
    startServer([
      ...["sh", "-c", 'cd "$0"; exec "$@" 2>&1', path],
      ...program("--allow-net=127.0.0.1", "chunked.ts", "0", "file.gz"),
    ]);
  const curl = (port: number, ...flags: string[]) =>
    run(["curl", "-q", "-sS", "--noproxy", "*", ...flags, `http://127.0.0.1:${port}/`]);

  it("sends what curl reads as the whole content", async () => {
    using dir = project();
    await using server = await serve(dir);
    for (const content of CONTENTS) {
      dir.file("file.gz", gzipSync(content));
      const outcome = await curl(server.port, "-o", dir.file("body", "stale"));
      assertEquals(outcome, { code: 0, out: "", err: "" });
      assertHolds(dir.file("body"), content);
    }
  });

  it("sends no final chunk if the file is cut off or damaged", async () => {
    using dir = project();
    await using server = await serve(dir);
    const whole = new Uint8Array(gzipSync(CONTENTS[2]));
    for (const archive of [whole.subarray(0, 2e6), whole.with(-6, whole.at(-6)! ^ 1)]) {
      dir.file("file.gz", archive);
      // This is curl's code for a partial transfer.
      assertEquals((await curl(server.port, "-o", dir.file("body"))).code, 18);
      assertStringIncludes(await server.output.line(), "[file.gz]");

      await using client = await new IpStream("127.0.0.1", server.port, { encoding: "latin1" })
        .open();
      await client.put("GET / HTTP/1.1\r\n\r\n");
      assert(!(await client.readAllText()).endsWith("\r\n0\r\n\r\n"));
    }
  });

  it("names the requests that it does not handle", async () => {
    using dir = project();
    await using server = await serve(dir);
    for (const flag of ["--http1.0", "--head"]) {
      assert((await curl(server.port, flag)).code !== 0);
      assertStringIncludes(await server.output.line(), "Only GET of HTTP/1.1 is handled");
    }
  });
});
