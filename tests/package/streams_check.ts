import { assertEquals } from "@std/assert";
import { ROOT, run, type tempDir } from "../support.ts";
import { succeed } from "./tarball.ts";

const PROGRAM = Deno.readTextFileSync(`${ROOT}tests/fixtures/use_streams.js`);
const GZIP_PROGRAM = Deno.readTextFileSync(`${ROOT}tests/fixtures/use_gzip.js`);
const EXIT_CODES = { normal: 0, exit: 3, throw: 1, stall: 13 };

/** Has `runtime` use every kind of stream from the tarball that is installed in `dir`. */
export async function assertRunsStreams(runtime: string, dir: ReturnType<typeof tempDir>) {
  const main = [runtime, dir.file("main.js", PROGRAM)];
  for (const part of ["files", "encodings", "asynchronous", "connection"]) {
    await succeed([...main, part], dir.path);
  }
  await succeed([runtime, dir.file("gzip.js", GZIP_PROGRAM)], dir.path);
  const input = "né\r\n".repeat(30_000);
  assertEquals(await run([...main, "filter"], { cwd: dir.path, input }), {
    code: 0,
    out: "NÉ\n".repeat(30_000) + "wrapped,still open",
    err: "to standard error",
  });
  for (const [way, expected] of Object.entries(EXIT_CODES)) {
    const { code, out } = await run([...main, "ending", way], { cwd: dir.path });
    const left = Deno.readTextFileSync(dir.file("left"));
    assertEquals([code, out, left], [expected, "held", "held, late"], way);
  }
}
