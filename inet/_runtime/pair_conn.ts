import {
  cancellation,
  ignore,
  type Named,
  type Reader,
  type Writer,
} from "../../streams/_internal.ts";
import type { Conn } from "../types.ts";

const NOWHERE = { transport: "unix", path: "" } as const;

/** A reader and a writer as a connection, which has no address. */
export class PairConn implements Conn {
  localAddr: Conn["localAddr"] = NOWHERE;
  remoteAddr: Conn["localAddr"] = NOWHERE;
  /** Present once it is closed. It resolves when both have been let go, and never rejects. */
  released: Promise<unknown> | undefined;
  protected readonly owner: Named;
  protected readonly reader: Reader;
  readonly #writer: Writer;
  #isWriteClosed = false;
  #readable: Conn["readable"] | undefined;
  #writable: Conn["writable"] | undefined;

  constructor(owner: Named, reader: Reader, writer: Writer) {
    this.owner = owner;
    this.reader = reader;
    this.#writer = writer;
  }

  get readable(): Conn["readable"] {
    return this.#readable ??= new ReadableStream({
      pull: async (controller) => {
        const chunk = new Uint8Array(16_384);
        const count = await this.read(chunk);
        if (count === null) controller.close();
        else controller.enqueue(chunk.subarray(0, count));
      },
      cancel: () => this.close(),
    }, { highWaterMark: 0 });
  }

  get writable(): Conn["writable"] {
    return this.#writable ??= new WritableStream({
      write: async (chunk) => {
        while (chunk.length > 0) chunk = chunk.subarray(await this.write(chunk));
      },
      close: () => this.closeWrite(),
      abort: () => this.close(),
    });
  }

  read(p: Uint8Array): Promise<number | null> {
    return this.reader.read(p);
  }

  write(p: Uint8Array): Promise<number> {
    return this.#writer.write(p);
  }

  async closeWrite(): Promise<void> {
    await this.#writer.end();
    this.#isWriteClosed = true;
  }

  /** Ends the output so that the peer can tell that it was cut off. Reading goes on. */
  async abortWrite(reason: unknown): Promise<void> {
    this.#isWriteClosed = true;
    await this.#writer.end(reason);
  }

  close(): void {
    const quietly = (step: () => unknown): Promise<unknown> =>
      new Promise((resolve) => resolve(step())).catch(ignore);
    this.released ??= Promise.all([
      this.#isWriteClosed || quietly(() => this.#writer.end(cancellation(this.owner))),
      quietly(() => this.reader.release()),
    ]);
  }

  ref(): void {}

  unref(): void {}

  [Symbol.dispose](): void {
    this.close();
  }
}
