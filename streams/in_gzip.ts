import { checkChoice } from "./_errors/checks.ts";
import { GzipReader } from "./_gzip/gzip_reader.ts";
import { isPath, mediumOf, nameAfter } from "./_gzip/opening.ts";
import { lifecycleOf } from "./_life/lifecycle.ts";
import { toReader } from "./_media/async_medium.ts";
import { openToRead } from "./_media/files.ts";
import type { AsyncFeed } from "./_waiting/async_feed.ts";
import { AsyncInStream } from "./async_in_stream.ts";
import type { AsyncSource, InOptions, SyncSource, WaitOptions, WrapOptions } from "./types.ts";

/**
 * Reads the content of a gzip archive: every member, with any zero padding passed over. Memory grows
 * neither with the input nor with its ratio of compression. Offsets are those of the content.
 *
 * An archive that is cut off is `ENODATA`. One that is damaged, is followed by other bytes, or is no
 * gzip at all is `EBADMSG`. What was decoded before can still be read. In a browser, anything after
 * the first member is `ENOTSUP`.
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
   * Makes a closed stream for a path, a `file:` URL, or whatever an {@linkcode AsyncInStream} wraps.
   * With `orPlain`, input that is no gzip is read as it is, as by `zcat -f`; but bzip2, xz, zstd and
   * zip are `ENOTSUP`.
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
    const isOwned = isPath(source) || (options?.autoClose ?? true);
    const orPlain = checkChoice(this, options?.orPlain ?? false, "orPlain option", [true, false]);
  }
}
