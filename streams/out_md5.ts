import { itostring } from "../strings/itostring.ts";
import { failure } from "./_errors/failure.ts";
import { isStandardStream, requireRuntime } from "./_media/runtime.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { OutStream } from "./out_stream.ts";
import type { SyncSink } from "./types.ts";

/**
 * Computes the MD5 digest of what is written to it, with the calls of {@linkcode OutStream}. It has
 * no buffer. MD5 detects accidents, but not attacks. In a browser, `open()` is `ENOTSUP`.
 *
 * @example
 * ```ts
 * import { OutMd5, OutMemory } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const copy = new OutMemory();
 * const md5 = new OutMd5(copy).open();
 * md5.put("abc");
 * assertEquals(md5.binDigest().toHex(), "900150983cd24fb0d6963f7d28e17f72");
 * assertEquals(copy.text(), "abc");
 * ```
 */
export class OutMd5 extends OutStream {
  readonly #through: OutStream | undefined;
  #digest: Uint8Array | undefined;

  /**
   * Makes a closed stream.
   *
   * @param through A stream that gets a copy of all output. If it is closed when this stream opens,
   * the two open and close together. Otherwise closing this stream only flushes it.
   * {@linkcode pout} always stays open.
   * @throws {StreamError} `EINVAL` if `through` is not a synchronous output stream.
   */
  constructor(through?: OutStream) {
    super(() => this.#openHash());
    this.#through = through ?? undefined;
    if (this.#through !== undefined && typeof this.#through.writeSync !== "function") {
      throw failure(this, "EINVAL", "The stream to copy to must be an OutStream");
    }
  }

  /** The name that error messages end with, which is always `"<md5>"`. */
  override get streamName(): string {
    return "<md5>";
  }

  /** Flushes this stream, and the stream that gets the copy. */
  override flush(): void {
    super.flush();
    this.#through?.flush();
  }

  /**
   * Closes the stream as {@linkcode OutMd5.prototype.binDigest} does, and returns the digest as
   * text.
   *
   * @returns 22 characters, in the digits that `itostring` has for
   * base 64. For the usual hexadecimal form, call `binDigest().toHex()`.
   */
  digest(): string {
    // Four zero bits fill the last digit.
    const bits = this.binDigest().reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n) << 4n;
    const digit = (i: number): string => itostring((bits >> BigInt(126 - 6 * i)) & 63n, 64);
    return Array.from({ length: 22 }, (_, i) => digit(i)).join("");
  }

  /**
   * Closes the stream, and returns the digest. It can be called again, until the next `open()`.
   *
   * @returns The 16 bytes of the digest.
   * @throws {StreamError} `EBADF` if the stream was never opened.
   * @throws {StreamError} The failure of the stream that gets the copy.
   */
  binDigest(): Uint8Array<ArrayBuffer> {
    if (!this.isSpent) this.ensureOpen();
    this[Symbol.dispose]();
    if (this.error !== undefined) throw this.error;
    return new Uint8Array(this.#digest!);
  }

  /** 0, because the stream that gets the copy has a buffer of its own. */
  protected override get defaultBufSize(): number {
    return 0;
  }

  #openHash(): SyncSink & { close(): void } {
    requireRuntime(this, "MD5");
    // `node:crypto` is loaded here, because an import would slow the start of every program.
    const hash = process.getBuiltinModule("node:crypto").createHash("md5");
    const through = this.#through;
    const opened = through?.active === false ? through.open() : undefined;
    const owned = opened && isStandardStream(opened) ? undefined : opened;
    if (through !== undefined) watchForLoss(this, through);
    return {
      writeSync: (p) => {
        through?.write(p);
        hash.update(p);
        return p.length;
      },
      close: () => {
        this.#digest = hash.digest();
        if (this.cancelled) owned?.cancel();
        else if (owned !== undefined) owned[Symbol.dispose]();
        else if (through?.active) through.flush();
      },
    };
  }
}
