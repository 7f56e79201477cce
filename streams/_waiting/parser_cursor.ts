import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { failure } from "../_errors/failure.ts";
import type { Slot } from "../_rules/buffer_slot.ts";
import { InStream } from "../in_stream.ts";
import type { SyncSource } from "../types.ts";

let stop: Error | undefined;

/** What stops a rule that has to wait. It is made once, when first needed: a stack trace is slow. */
export function stopSignal(): Error {
  return stop ??= new Error(
    "The parser is out of bytes and will be run again; a catch in it must rethrow this",
  );
}

const NO_SOURCE = (): SyncSource => ({ readSync: () => null });

/**
 * The cursor that an asynchronous stream gives a parser: a synchronous stream on the same buffer,
 * which it has only while the parser runs and has not been stopped.
 */
export class ParserCursor extends InStream {
  readonly #buffer: InputBuffer;
  #state: "idle" | "running" | "stopped" = "idle";

  constructor(buffer: InputBuffer) {
    super(NO_SOURCE);
    this.#buffer = buffer;
  }

  override get streamName(): string {
    return this.#buffer.stream.streamName;
  }

  /** Notes that a parser starts. */
  begin(): void {
    this.#state = "running";
    this.#use(this.#buffer);
  }

  /** Makes every call throw `stopSignal()` until the parser has come out. */
  stop(): void {
    if (this.#state === "running") this.#state = "stopped";
    this.#use(undefined);
  }

  /** Notes that the parser has come out. */
  end(): void {
    this.#state = "idle";
    this.#use(undefined);
  }

  protected override doOpen(): void {
    throw failure(this.#buffer.stream, "EINVAL", "A cursor cannot be opened");
  }

  protected override ensureOpen(): void {
    if (this.#state === "stopped") throw stopSignal();
    if (this.#state === "idle") {
      throw failure(this.#buffer.stream, "EINVAL", "A cursor can be used only inside its parser");
    }
  }

  /**
   * Does what `setBuffer` does. That function is slow once it has seen many classes, so this class
   * has its own copy.
   */
  #use(buffer: InputBuffer | undefined): void {
    (this as unknown as Slot)["#buffer"] = buffer;
  }
}
