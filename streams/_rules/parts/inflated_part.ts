import type { InputBuffer } from "../../_buffer/input_buffer.ts";
import { checkChoice } from "../../_errors/checks.ts";
import { failure, type Named } from "../../_errors/failure.ts";
import { Inflater, type Inflation } from "../../_zlib/inflater.ts";
import { crc32, loadZlib, unsupported, type Zlib } from "../../_zlib/zlib.ts";
import type { StreamError } from "../../stream_error.ts";
import { Part } from "./part.ts";

const FORMATS = ["deflate", "deflate-raw", "gzip"] as const;
const DEFLATE = 8;
/** The flags in a header of gzip, and that of zlib's format for a preset dictionary. */
const HAS_CHECK = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, RESERVED = 0xe0;
const HAS_DICTIONARY = 0x20;

/** What `Steps` yield where the compressed data is next. */
const DATA = -1;

/**
 * A generator that reads a format as if nothing had to wait. It yields how many bytes it needs
 * next, and is told whether the parent has them. The waiting is done outside it, so no throw ever
 * stops it.
 */
export type Steps<Result = void> = Generator<number, Result, boolean>;

/** Where the rest of a part is decoded to when its sub-stream closes. Nothing reads it. */
let bin: Uint8Array | undefined;

/**
 * The part of `takeInflated`: the content of one compressed stream. Gzip's header and trailer, by
 * RFC 1952, are read here, so that they are judged alike on every runtime.
 */
export class InflatedPart extends Part {
  readonly #zlib: Zlib;
  readonly #format: typeof FORMATS[number];
  #steps: Steps | undefined;
  /** What the steps have asked for last. It is nothing once they are done. */
  #wanted: number | void = 0;
  #inflater: Inflation | undefined;
  /** The checksum of gzip's header or content so far. */
  #crc = 0;
  /** What zlib found wrong. It is thrown once the bytes before it have been read. */
  #fault: string | undefined;

  constructor(parent: Named, format: typeof FORMATS[number], zlib?: Zlib) {
    super();
    this.#format = checkChoice(parent, format, "format", FORMATS);
    this.#zlib = zlib ?? synchronousZlib(parent);
  }

  get isEnded(): boolean {
    return this.#wanted === undefined;
  }

  /** What to wait for after a read has given 0. Only a subclass's inflater has such work. */
  get work(): Promise<void> | undefined {
    return this.#inflater?.work;
  }

  override close(): void {
    this.#inflater?.close();
    this.#inflater = undefined;
  }

  protected override readSome(parent: InputBuffer, p: Uint8Array): number | null {
    parent.beginBytes();
    const steps = this.#steps ??= this.steps(parent);
    while (this.#wanted !== undefined) {
      const count = this.#wanted === DATA ? this.#inflate(parent, p) : 0;
      if (count > 0 || this.work !== undefined) return count;
      this.#wanted = steps.next(this.#wanted === DATA || parent.has(this.#wanted)).value;
    }
    return null;
  }

  protected override skipAll(parent: InputBuffer): void {
    // A small input can take minutes to decompress, so other code must get its turns.
    while (this.readSome(parent, bin ??= new Uint8Array(65_536)) !== null) {
      parent.feed.giveWay?.();
    }
  }

  /** The way through the whole part. */
  protected *steps(parent: InputBuffer): Steps {
    const isGzip = this.#format === "gzip", isZlib = this.#format === "deflate";
    if (isGzip) yield* this.#gzipHeader(parent);
    if (isZlib) this.#checkZlibHeader(parent, yield 2);
    const inflater = this.#inflater = this.newInflater(this.#zlib);
    this.#crc = 0;
    yield DATA;
    this.close();
    if (!isGzip) return;
    const [crc, size] = [this.#crc, inflater.size % 2 ** 32];
    if ((yield* this.#number(parent, 4)) !== crc) throw this.damaged("the checksum is wrong");
    if ((yield* this.#number(parent, 4)) !== size) throw this.damaged("the length is wrong");
  }

  protected newInflater(zlib: Zlib): Inflation {
    return new Inflater(zlib, this.#format === "deflate" ? "zlib" : "raw");
  }

  /** Skips the run of bytes that `belong`, in constant memory. It is false if the input ends in it. */
  protected *skipWhile(parent: InputBuffer, belong: (byte: number) => boolean): Steps<boolean> {
    while (yield 1) {
      const size = parent.bytes.subarray(parent.pos, parent.end).findIndex((byte) => !belong(byte));
      this.#consume(parent, size < 0 ? parent.end - parent.pos : size);
      if (size >= 0) return true;
    }
    return false;
  }

  protected damaged(reason: string): StreamError {
    return this.#broken("EBADMSG", reason);
  }

  /** The error for bytes that do not begin a gzip member. */
  protected notGzip(parent: InputBuffer): StreamError {
    return this.damaged(`the bytes at offset ${parent.offset} are not gzip`);
  }

  /** Decodes into `p`, and returns the count. That is 0 only at the data's end, or for `work`. */
  #inflate(parent: InputBuffer, p: Uint8Array): number {
    const inflater = this.#inflater!;
    while (this.#fault === undefined) {
      if (inflater.isEnded) return 0;
      const { read, written, fault } = inflater.step(
        parent.bytes.subarray(parent.pos, parent.end),
        p,
      );
      parent.pos += read | 0;
      this.#fault = fault;
      this.given += written;
      if (written > 0 && this.#format === "gzip") this.#addToCrc(p.subarray(0, written));
      if (written > 0 || inflater.work !== undefined) return written;
      if (fault === undefined && !inflater.isEnded && !parent.has(1)) throw this.#cutOff(parent);
    }
    throw this.damaged(this.#fault);
  }

  /** Only looks at the header, since zlib reads that and the checksum itself. */
  #checkZlibHeader(parent: InputBuffer, isWhole: boolean): void {
    const [method, flags] = [parent.bytes[parent.pos]!, parent.bytes[parent.pos + 1]!];
    const isOther = parent.pos < parent.end &&
      ((method & 0x8f) !== DEFLATE || (isWhole && (256 * method + flags) % 31 !== 0));
    if (isOther) throw this.damaged(`the bytes at offset ${parent.offset} are no zlib header`);
    if (!isWhole) throw this.#cutOff(parent);
    if ((flags & HAS_DICTIONARY) === 0) return;
    throw this.child.error("ENOTSUP", "The compressed data needs a preset dictionary");
  }

  *#gzipHeader(parent: InputBuffer): Steps {
    for (const [at, magic] of [0x1f, 0x8b].entries()) {
      if (!(yield at + 1)) throw this.#cutOff(parent);
      if (parent.bytes[parent.pos + at] !== magic) throw this.notGzip(parent);
    }
    this.#crc = 0;
    const start = yield* this.#number(parent, 4);
    const method = start >>> 16 & 0xff, flags = start >>> 24;
    if (method !== DEFLATE) throw this.damaged(`unknown compression method ${method}`);
    if (flags & RESERVED) throw this.damaged("unknown flags in a header");
    yield* this.#number(parent, 6);
    if (flags & HAS_EXTRA) yield* this.#skip(parent, yield* this.#number(parent, 2));
    for (const hasText of [flags & HAS_NAME, flags & HAS_COMMENT]) {
      if (!hasText) continue;
      yield* this.skipWhile(parent, (byte) => byte !== 0);
      yield* this.#skip(parent, 1);
    }
    const check = this.#crc & 0xffff;
    if (flags & HAS_CHECK && (yield* this.#number(parent, 2)) !== check) {
      throw this.damaged("the checksum of a header is wrong");
    }
  }

  /** Reads an unsigned number of `size` bytes, the lowest first. */
  *#number(parent: InputBuffer, size: number): Steps<number> {
    if (!(yield size)) throw this.#cutOff(parent);
    return this.#consume(parent, size).reduceRight((sum, byte) => 256 * sum + byte, 0);
  }

  *#skip(parent: InputBuffer, size: number): Steps {
    if (!(yield size)) throw this.#cutOff(parent);
    this.#consume(parent, size);
  }

  /** Consumes `size` bytes that are held, adds them to the checksum, and returns a view of them. */
  #consume(parent: InputBuffer, size: number): Uint8Array {
    const bytes = parent.bytes.subarray(parent.pos, parent.pos += size);
    this.#addToCrc(bytes);
    return bytes;
  }

  #addToCrc(bytes: Uint8Array): void {
    this.#crc = crc32(this.#zlib, bytes, this.#crc);
  }

  #cutOff(parent: InputBuffer): StreamError {
    return this.#broken("ENODATA", `the input ends early, ${parent.whereEnded()}`);
  }

  #broken(code: string, reason: string): StreamError {
    const what = this.#format === "gzip" ? "The gzip archive" : "The compressed data";
    return this.errorAtEnd(code, (where) => brokenText(what, where, reason));
  }
}

/** A zlib that can decode inside a rule, as only the private handle can. */
function synchronousZlib(parent: Named): Zlib {
  const zlib = loadZlib(parent);
  if (zlib?.handleFault !== undefined) throw unsupported(parent, zlib.handleFault.cause);
  if (zlib !== undefined) return zlib;
  const text = "takeInflated needs the zlib of Deno, Node or Bun: " +
    "a browser's DecompressionStream does not tell where its data ends";
  throw failure(parent, "ENOTSUP", text);
}

/**
 * The message names both causes. Damage can look like an early end, and an archive that was cut off
 * and then appended to looks damaged.
 */
export function brokenText(what: string, where: string, reason: string): string {
  return `${what} is cut off or damaged: at ${where} of its content, ${reason}`;
}
