import { failure, type Named } from "../_errors/failure.ts";
import { InStream } from "../in_stream.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { setBuffer } from "../_buffer/buffer_slot.ts";

/** What stops a rule that has to wait. It is made once, since a stack trace is slow to make. */
export const STOP: Error = /* @__PURE__ */ new Error(
  "The parser is out of bytes and will be run again; a catch in it must rethrow this",
);

/**
 * The cursor that an asynchronous stream gives a parser: a synchronous stream on the same buffer,
 * which it has only while the parser runs and has not been stopped.
 */
export class LentCursor extends InStream {
  readonly #owner: Named;
  #state: "idle" | "lent" | "stopped" = "idle";

  constructor(owner: Named) {
    super(() => {
      throw failure(owner, "EINVAL", "A cursor cannot be opened");
    });
    this.#owner = owner;
  }

  override get streamName(): string {
    return this.#owner.streamName;
  }

  /** Whether a parser is running. */
  get isInUse(): boolean {
    return this.#state !== "idle";
  }

  lend(buffer: InputBuffer): void {
    this.#state = "lent";
    setBuffer(this, buffer);
  }

  /** Makes every call throw `STOP` until the parser has come out. */
  stop(): void {
    if (this.#state === "lent") this.#state = "stopped";
    setBuffer(this, undefined);
  }

  takeBack(): void {
    this.#state = "idle";
    setBuffer(this, undefined);
  }

  protected override ensureOpen(): void {
    if (this.#state === "stopped") throw STOP;
    if (this.#state === "idle") {
      throw failure(this.#owner, "EINVAL", "A cursor can be used only inside its parser");
    }
  }
}
