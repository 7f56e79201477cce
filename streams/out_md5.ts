import { itostring } from "../strings/itostring.ts";
import { failure } from "./_errors/failure.ts";
import { isStandardStream, requireRuntime } from "./_media/runtime.ts";
import { watchForLoss } from "./_writing/exit.ts";
import { OutStream } from "./out_stream.ts";
import type { SyncSink } from "./types.ts";

/**
 * Computes the MD5 of what it is given. MD5 detects accidents, not attacks.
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
   * Makes a closed stream that copies its input to `through`. If `through` is closed when this
   * stream opens, the two open and close together; otherwise it is flushed and left open, as
   * `pout` always is.
   */
  constructor(through?: OutStream) {
    super(() => this.#openHash());
    this.#through = through ?? undefined;
    if (this.#through !== undefined && typeof this.#through.writeSync !== "function") {
      throw failure(this, "EINVAL", "The stream to copy to must be an OutStream");
    }
  }

  /** Always `"<md5>"`. */
  override get streamName(): string {
    return "<md5>";
  }

  /** Flushes this stream and `through`. */
  override flush(): void {
    super.flush();
    this.#through?.flush();
  }

  /** Closes the stream, and returns the digest as 22 digits of `itostring`'s base 64. */
  digest(): string {
    // Four zero bits fill the last digit.
    const bits = this.binDigest().reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n) << 4n;
    const digit = (i: number): string => itostring((bits >> BigInt(126 - 6 * i)) & 63n, 64);
    return Array.from({ length: 22 }, (_, i) => digit(i)).join("");
  }

  /** Closes the stream, and returns the 16 bytes of the digest. Throws what could not be written. */
  binDigest(): Uint8Array<ArrayBuffer> {
    if (!this.isSpent) this.ensureOpen();
    this[Symbol.dispose]();
    if (this.error !== undefined) throw this.error;
    return new Uint8Array(this.#digest!);
  }

  /** None: `through` has its own. */
  protected override get defaultBufSize(): number {
    return 0;
  }

  #openHash(): SyncSink & { close(): void } {
    requireRuntime(this, "MD5");
    // Loaded here, for it would add to the start-up of every program.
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
