// The members of a gzip archive, by RFC 1952. Only their compressed data goes to zlib, so that all
// that lies between is judged alike on every runtime, however the input is cut.

import { failure, type Named } from "../_errors/failure.ts";
import { mayBeGzip } from "./formats.ts";
import { Inflater } from "./inflater.ts";
import type { PackedInput } from "./packed_input.ts";
import type { Zlib } from "./zlib.ts";

const DEFLATE = 8;
const HAS_CHECK = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const RESERVED = 0xe0;

/** Damage can look like an early end, and a cut archive that was added to looks damaged. */
const BROKEN = "The gzip archive is cut off or damaged";

export function cutOff(stream: Named, input: PackedInput): Error {
  const size = input.offset + input.held.length;
  return failure(stream, "ENODATA", `${BROKEN}: the input ends early, at offset ${size}`);
}

export function damaged(stream: Named, reason: string): Error {
  return failure(stream, "EBADMSG", `${BROKEN}: ${reason}`);
}

/** Decodes every member of an archive, straight into the array that it is asked to fill. */
export class Members {
  readonly #stream: Named;
  readonly #input: PackedInput;
  readonly #zlib: Zlib;
  readonly #inflater: Inflater;
  #isInside = false;
  /** The checksum of the header or the data so far. */
  #crc = 0;
  /** What zlib found wrong. It is thrown once the bytes before it have been read. */
  #fault: string | undefined;

  constructor(stream: Named, input: PackedInput, zlib: Zlib) {
    this.#stream = stream;
    this.#input = input;
    this.#zlib = zlib;
    this.#inflater = new Inflater(zlib);
  }

  async read(p: Uint8Array): Promise<number | null> {
    const input = this.#input;
    while (this.#fault === undefined) {
      if (!this.#isInside && !await this.#enter()) return null;
      await input.pause();
      input.ensureOpen();
      const { read, written, fault } = this.#inflater.step(input.held, p);
      input.drop(read);
      this.#fault = fault;
      if (written > 0) return this.#check(p.subarray(0, written)).length;
      if (fault !== undefined) break;
      // With room to write, zlib leaves input only where the compressed data ends.
      if (input.held.length > 0) await this.#leave();
      else await this.#need(1);
    }
    throw damaged(this.#stream, this.#fault!);
  }

  release(): void {
    this.#inflater.close();
  }

  /** Passes over padding and a header. It is false at the end of the archive. */
  async #enter(): Promise<boolean> {
    const input = this.#input;
    if (!await this.#skipWhile((byte) => byte === 0)) return false;
    if (!await mayBeGzip(input)) {
      throw damaged(this.#stream, `other bytes follow its end, at offset ${input.offset}`);
    }
    this.#crc = 0;
    await this.#header();
    input.ensureOpen();
    this.#inflater.reset();
    this.#crc = 0;
    return this.#isInside = true;
  }

  async #header(): Promise<void> {
    await this.#number(2);
    const [method, flags] = [await this.#number(1), await this.#number(1)];
    if (method !== DEFLATE) throw damaged(this.#stream, `unknown compression method ${method}`);
    if (flags & RESERVED) throw damaged(this.#stream, "unknown flags in a header");
    await this.#skip(6);
    if (flags & HAS_EXTRA) await this.#skip(await this.#number(2));
    for (const hasText of [flags & HAS_NAME, flags & HAS_COMMENT]) {
      if (!hasText) continue;
      await this.#skipWhile((byte) => byte !== 0);
      await this.#skip(1);
    }
    const check = this.#crc & 0xffff;
    if (flags & HAS_CHECK && await this.#number(2) !== check) {
      throw damaged(this.#stream, "the checksum of a header is wrong");
    }
  }

  /** Reads the trailer of a member. */
  async #leave(): Promise<void> {
    const [crc, size] = [this.#crc, this.#inflater.size % 2 ** 32];
    if (await this.#number(4) !== crc) throw damaged(this.#stream, "the checksum is wrong");
    if (await this.#number(4) !== size) throw damaged(this.#stream, "the length is wrong");
    this.#isInside = false;
  }

  /** Reads an unsigned number of `size` bytes, the lowest first. */
  async #number(size: number): Promise<number> {
    await this.#need(size);
    return this.#check(this.#input.drop(size)).reduceRight((sum, byte) => 256 * sum + byte, 0);
  }

  async #skip(count: number): Promise<void> {
    while (count > 0) {
      await this.#need(1);
      count -= this.#check(this.#input.drop(count)).length;
    }
  }

  /** Skips a run of bytes of any length. It is false if the input ends with that. */
  async #skipWhile(belongs: (byte: number) => boolean): Promise<boolean> {
    const input = this.#input;
    while (await input.has(1)) {
      const stop = input.held.findIndex((byte) => !belongs(byte));
      this.#check(input.drop(stop < 0 ? input.held.length : stop));
      if (stop >= 0) return true;
    }
    return false;
  }

  async #need(count: number): Promise<void> {
    if (!await this.#input.has(count)) throw cutOff(this.#stream, this.#input);
  }

  /** Adds `bytes` to the checksum, and returns them. */
  #check(bytes: Uint8Array): Uint8Array {
    // Deno 2.2 gives a signed number, which it would not take back.
    if (bytes.length > 0) this.#crc = this.#zlib.crc32(bytes, this.#crc) >>> 0;
    return bytes;
  }
}
