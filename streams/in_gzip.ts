import { checkChoice } from "./_errors/checks.ts";
import { checkKeys } from "./_errors/keys.ts";
import { GzipReader } from "./_gzip/gzip_reader.ts";
import { isPath, mediumOf, nameAfter } from "./_gzip/opening.ts";
import { lifecycleOf } from "./_life/lifecycle.ts";
import { toReader } from "./_media/async_medium.ts";
import { openToRead } from "./_media/files.ts";
import type { AsyncFeed } from "./_waiting/async_feed.ts";
import { AsyncInStream } from "./async_in_stream.ts";
import type { AsyncSource, InOptions, SyncSource, WaitOptions, WrapOptions } from "./types.ts";

/**
 * Reads the content of a gzip archive, with the calls of {@linkcode AsyncInStream}. It joins the
 * content of all members, and passes over zero padding. Offsets are those of the content. Memory
 * grows neither with the archive nor with its ratio of compression.
 *
 * A checksum follows its member, so the content is known to be right only once its end has been
 * read. If the archive is bad, the content before the fault can be read, and the next call fails:
 *
 * - `ENODATA`: the archive is cut off or empty.
 * - `EBADMSG`: the archive is damaged, is followed by other bytes, or is not gzip.
 * - `ENOTSUP`: in a browser, something follows the first member.
 *
 * @example
 * ```ts
 * import { InGzip } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const body = new Response("one\ntwo\n").body!.pipeThrough(new CompressionStream("gzip"));
 * await using input = await new InGzip(body).open();
 * assertEquals(await Array.fromAsync(input.lines()), ["one", "two"]);
 *
 * await using either = await new InGzip("LICENSE", { orPlain: true }).open();
 * assertEquals(await either.line(), "MIT License");
 * ```
 */
export class InGzip extends AsyncInStream {
  /**
   * Makes a closed stream.
   *
   * @param source A path or a `file:` URL, which needs `--allow-read`, or anything that an
   * {@linkcode AsyncInStream} reads from.
   * @param options The options of an {@linkcode AsyncInStream}, and `orPlain`, which is false by
   * default. With `orPlain`, input that is not gzip is read as it is, as by `zcat -f`. But input in
   * bzip2, xz, zstd or zip is then `ENOTSUP`.
   * @throws {StreamError} `EINVAL` if an option is invalid.
   */
  constructor(
    source:
      | string
      | URL
      | AsyncSource
      | ((signal: AbortSignal) => AsyncSource | Promise<AsyncSource>),
    options: InOptions & WrapOptions & WaitOptions & { orPlain?: boolean | undefined } = {},
  ) {
    super(async (signal) => {
      const opening = lifecycleOf<AsyncFeed>(this).current!;
      const medium = await mediumOf<AsyncSource | SyncSource>(source, openToRead, signal);
      return new GzipReader(opening, toReader(this, medium, isOwned), orPlain);
    }, options);
    nameAfter(this, source);
    checkKeys(this, options, { orPlain: false });
    const isOwned = isPath(source) || (options?.autoClose ?? true);
    const orPlain = checkChoice(this, options?.orPlain ?? false, "orPlain option", [true, false]);
  }
}
