import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { checkFileKeys } from "./_errors/file_options.ts";
import { checkKeys } from "./_errors/keys.ts";
import { GzipWriter } from "./_gzip/gzip_writer.ts";
import { isPath, mediumOf, nameAfter } from "./_gzip/opening.ts";
import { toWriter } from "./_media/async_medium.ts";
import { openToWrite } from "./_media/files.ts";
import { isStandardOutput } from "./_media/runtime.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { loadZlib } from "./_zlib/zlib.ts";
import { AsyncOutStream } from "./async_out_stream.ts";
import type { AsyncSink, OutFileOptions, SyncSink, WaitOptions, WrapOptions } from "./types.ts";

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
 * whole. Write the archive inside {@linkcode AsyncIOBase.prototype.use}, which can.
 *
 * @example Leaving the archive cut off if the writer fails
 * ```ts
 * import { FormatError } from "@ptypes/core/format";
 * import { InGzip, InMemory, OutGzip, OutMemory, StreamError } from "@ptypes/core/streams";
 * import { assertEquals, assertRejects } from "@std/assert";
 *
 * function save(archive: OutMemory, amounts: number[]): Promise<void> {
 *   return new OutGzip(archive, { level: 9 }).use(async (out) => {
 *     for (const amount of amounts) await out.putf("%d\n", amount);
 *   });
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
   * A path needs `--allow-write`, and is opened as an {@linkcode OutFile} is, with the options
   * `append`, `createNew` and `mode`. So `append` adds a member to an archive.
   * @param options The options of an {@linkcode AsyncOutStream}, and `level`. That is from 0, which
   * does not compress, to 9, which compresses most. The default is 6.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(
    sink: string | URL | AsyncSink | ((signal: AbortSignal) => AsyncSink | Promise<AsyncSink>),
    options: OutFileOptions & WrapOptions & WaitOptions & { level?: number | undefined } = {},
  ) {
    super(async (signal) => {
      const zlib = loadZlib(this);
      if (zlib === undefined) throw failure(this, "ENOTSUP", NO_ZLIB);
      const openFile = (path: string): SyncSink => openToWrite(path, { append, createNew, mode });
      const medium = await mediumOf<AsyncSink | SyncSink>(sink, openFile, signal);
      watchForLoss(this, medium);
      const writer = toWriter(this, medium, autoClose ?? !isStandardOutput(medium));
      return new GzipWriter(this, writer, zlib, level, signal);
    }, options);
    nameAfter(this, sink);
    checkKeys(this, options, { level: 6 });
    if (isPath(sink)) checkFileKeys(this, options);
    const { append, createNew } = options;
    const mode = isPath(sink) ? checkCount(this, options.mode ?? 0o644, "mode", 0o7777) : 0;
    const autoClose = isPath(sink) || options?.autoClose;
    const level = checkCount(this, options?.level ?? 6, "level", 9);
  }
}
