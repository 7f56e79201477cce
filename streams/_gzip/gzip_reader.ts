import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { cancellation } from "../_errors/failure.ts";
import { toStreamError } from "../_errors/system_error.ts";
import { NO_TIMEOUT } from "../_life/call_queue.ts";
import { lifecycleOf } from "../_life/lifecycle.ts";
import type { Opening } from "../_life/opening.ts";
import { OwnMedium, type Reader } from "../_media/shapes.ts";
import { brokenText } from "../_rules/parts/inflated_part.ts";
import type { AsyncFeed } from "../_waiting/async_feed.ts";
import { PartReader } from "../_waiting/part_reader.ts";
import { checkPublicInflater } from "../_zlib/public_inflater.ts";
import { loadZlib } from "../_zlib/zlib.ts";
import { AsyncInStream } from "../async_in_stream.ts";
import { ArchivePart } from "./archive_part.ts";
import { type Format, formatOf, GZIP } from "./formats.ts";
import { webMember } from "./web_member.ts";

/** The size of the reads of the archive itself. */
const PACKED = 64 * 1024;

type Decoder = Pick<Reader, "read" | "readNow" | "release">;

/** What an `InGzip` reads. The first read looks at the input, and picks its decoder. */
export class GzipReader extends OwnMedium implements Reader {
  readonly #own: Opening<AsyncFeed>;
  readonly #source: Reader;
  /** The archive as it comes. It borrows `#source`, and has no timeout of its own. */
  readonly #packed: AsyncInStream;
  readonly #orPlain: boolean;
  #decoder: Decoder | undefined;

  /** `own` is the opening of the `InGzip`. */
  constructor(own: Opening<AsyncFeed>, source: Reader, orPlain: boolean) {
    super();
    const { stream } = own;
    this.#own = own;
    this.#source = source;
    this.#orPlain = orPlain;
    const read = (p: Uint8Array): Promise<number | null> =>
      source.read(p).catch((error) => Promise.reject(toStreamError(stream, error)));
    this.#packed = new AsyncInStream({ read }, { name: stream.streamName, bufSize: PACKED });
    this.#packed.active = true;
  }

  async read(p: Uint8Array): Promise<number | null> {
    this.#decoder ??= await this.#pickDecoder();
    return await this.#decoder.read(p);
  }

  readNow(p: Uint8Array): number | null | undefined {
    return this.#decoder?.readNow?.(p);
  }

  release(): unknown {
    this.#decoder?.release();
    return Promise.all([this.#packed.close(), this.#source.release()]);
  }

  async #pickDecoder(): Promise<Decoder> {
    const packed = lifecycleOf<AsyncFeed>(this.#packed).current!;
    const format = await packed.calls.run(() => packed.input!.attempt(formatOf), NO_TIMEOUT);
    const { stream, signal, input, isOver } = this.#own;
    if (isOver) throw cancellation(stream);
    const content = input!.buffer, archive = packed.input!.buffer;
    if (format !== GZIP) {
      this.#checkPlain(format, content, archive);
      const hasHeld = (): boolean => archive.pos < archive.end || archive.isEnded;
      return { read: (p) => (hasHeld() ? this.#packed : this.#source).read(p), release() {} };
    }
    // zlib is loaded only here, where the input is known to be gzip. On Deno, loading it takes
    // longer than reading megabytes of plain input.
    const zlib = loadZlib(stream);
    if (zlib === undefined) return webMember(this.#packed, content);
    const part = Object.assign(new ArchivePart(stream, zlib), { child: content });
    const reader = new PartReader(part, packed, signal);
    if (zlib.handleFault === undefined) return reader;
    await checkPublicInflater(stream, zlib);
    return awaitingWork(reader, part);
  }

  /** Throws unless input that is no gzip is to be read as it is. */
  #checkPlain(format: Format | null, content: InputBuffer, archive: InputBuffer): void {
    const where = content.where();
    if (format !== null) {
      const text =
        `The input is ${format.name}, not gzip, at ${where}; pipe it through ${format.command}`;
      throw content.errorAt(0, this.#orPlain ? "ENOTSUP" : "EBADMSG", text);
    }
    if (this.#orPlain) return;
    const { bytes, end } = archive;
    if (end === 0 || (end === 1 && bytes[0] === 0x1f)) {
      const reason = `the input ends early, at offset ${end}`;
      throw content.errorAt(0, "ENODATA", brokenText("The gzip archive", where, reason));
    }
    const text = `The input is not gzip at ${where}; the option orPlain reads it as it is`;
    throw content.errorAt(0, "EBADMSG", text);
  }
}

/** Reads a `part` that decodes in the background, and gives 0 meanwhile. */
function awaitingWork(reader: PartReader, part: ArchivePart): Decoder {
  return {
    async read(p: Uint8Array): Promise<number | null> {
      let count: number | null;
      while ((count = await reader.read(p)) === 0) await part.work;
      return count;
    },
    release: () => reader.release(),
  };
}
