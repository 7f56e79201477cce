import { failure, type Named } from "../_errors/failure.ts";
import { InStream } from "../in_stream.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { Lender } from "../_buffer/lender.ts";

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
  readonly #lender: Lender;
  #state: "idle" | "lent" | "stopped" = "idle";

  constructor(owner: Named) {
    const lender = new Lender();
    super(lender);
    this.#lender = lender;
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
    this.#lender.lend(buffer);
  }

  /** Makes every call throw `STOP` until the parser has come out. */
  stop(): void {
    if (this.#state === "lent") this.#state = "stopped";
    this.#lender.lend(undefined);
  }

  takeBack(): void {
    this.#state = "idle";
    this.#lender.lend(undefined);
  }

  protected override doOpen(): void {
    throw failure(this.#owner, "EINVAL", "A cursor cannot be opened");
  }

  protected override ensureOpen(): void {
    if (this.#state === "stopped") throw STOP;
    if (this.#state === "idle") {
      throw failure(this.#owner, "EINVAL", "A cursor can be used only inside its parser");
    }
  }
}
