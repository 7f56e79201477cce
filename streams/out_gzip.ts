import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { GzipWriter } from "./_gzip/gzip_writer.ts";
import { isPath, mediumOf, nameAfter } from "./_gzip/opening.ts";
import { toWriter } from "./_media/async_medium.ts";
import { openToWrite } from "./_media/files.ts";
import { isStandardOutput } from "./_media/runtime.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { loadZlib } from "./_zlib/zlib.ts";
import { AsyncOutStream } from "./async_out_stream.ts";
import type { AsyncSink, OutOptions, SyncSink, WaitOptions, WrapOptions } from "./types.ts";

const NO_ZLIB = "Writing gzip needs the zlib of Deno, Node or Bun: " +
  "a browser's CompressionStream cannot flush";

/**
 * Writes a gzip archive, with the calls of {@linkcode AsyncOutStream}. After `flush()`, a reader
 * can decompress all that was put so far. In a browser, `open()` is `ENOTSUP`.
 *
 * Closing the stream ends the archive, even if `autoClose` is false. `cancel()` leaves the archive
 * cut off, so that a reader gets an error.
 *
 * `await using` cannot know that its block threw, so it would end a partial archive as if it were
 * whole. Call `cancel()` in a `catch`, as the example does.
 *
 * @example Leaving the archive cut off if the writer fails
 * ```ts
 * import { FormatError } from "@ptypes/core/format";
 * import { InGzip, InMemory, OutGzip, OutMemory, StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * async function save(archive: OutMemory, amounts: number[]): Promise<void> {
 *   await using out = await new OutGzip(archive, { level: 9 }).open();
 *   try {
 *     for (const amount of amounts) await out.putf("%d\n", amount);
 *   } catch (error) {
 *     await out.cancel();
 *     throw error;
 *   }
 * }
 *
 * async function load(archive: OutMemory): Promise<string> {
 *   await using input = await new InGzip(new InMemory(archive.bytes())).open();
 *   return await input.readAllText();
 * }
 *
 * const archive = new OutMemory();
 * await save(archive, [1, 2]);
 * assertEquals(await load(archive), "1\n2\n");
 *
 * await assertRejects(() => save(archive, [1, NaN]), FormatError); // `%d` refuses NaN.
 * assertEquals((await assertRejects(() => load(archive), StreamError)).code, "ENODATA");
 * ```
 */
export class OutGzip extends AsyncOutStream {
  /**
   * Makes a closed stream.
   *
   * @param sink A path or a `file:` URL, or anything that an {@linkcode AsyncOutStream} writes to.
   * A path needs `--allow-write`, and `open()` empties its file. To add a member to an archive,
   * give an {@linkcode OutFile} that has `append` set.
   * @param options The options of an {@linkcode AsyncOutStream}, and `level`. That is from 0, which
   * does not compress, to 9, which compresses most. The default is 6.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(
    sink: string | URL | AsyncSink | ((signal: AbortSignal) => AsyncSink | Promise<AsyncSink>),
    options: OutOptions & WrapOptions & WaitOptions & { level?: number | undefined } = {},
  ) {
    super(async (signal) => {
      const zlib = loadZlib(this);
      if (zlib === undefined) throw failure(this, "ENOTSUP", NO_ZLIB);
      const medium = await mediumOf<AsyncSink | SyncSink>(sink, createFile, signal);
      watchForLoss(this, medium);
      const writer = toWriter(this, medium, autoClose ?? !isStandardOutput(medium));
      return new GzipWriter(this, writer, zlib, level, signal);
    }, options);
    nameAfter(this, sink);
    const autoClose = isPath(sink) || options?.autoClose;
    const level = checkCount(this, options?.level ?? 6, "level", 9);
  }
}

function createFile(path: string): SyncSink {
  return openToWrite(path, false, 0o644);
}
