// Node's `Readable` and `Writable`, which every runtime has, known by their methods.

import { failure, type Named } from "../_errors/failure.ts";

type Done = (error?: Error | null) => void;

export interface NodeStream {
  readonly destroyed?: boolean;
  readonly errored?: Error | null;
  on(event: string, listener: Done): unknown;
  off(event: string, listener: Done): unknown;
  destroy(error?: unknown): unknown;
}

export interface NodeReadable extends NodeStream {
  readonly readableEnded?: boolean;
  read(): unknown;
  resume(): unknown;
}

export interface NodeWritable extends NodeStream {
  readonly writableFinished?: boolean;
  write(p: Uint8Array, done: Done): unknown;
  end(): unknown;
}

function has(value: unknown, ...methods: string[]): boolean {
  return methods.every((name) => typeof Object(value)[name] === "function");
}

export function isNodeReadable(source: unknown): source is NodeReadable {
  return has(source, "read", "resume", "pipe", "on", "destroy");
}

export function isNodeWritable(sink: unknown): sink is NodeWritable {
  return has(sink, "write", "end", "cork", "on", "destroy");
}

/** Follows the events of a Node stream. An `error` event that nobody hears would end the process. */
export class NodeWatcher {
  readonly #stream: Named;
  readonly #node: NodeStream;
  readonly #events: string[];
  #error: Error | undefined;
  #isStopped = false;
  #isClosed = false;
  #wake: (() => void) | undefined;

  constructor(stream: Named, node: NodeStream, ...events: string[]) {
    this.#stream = stream;
    this.#node = node;
    this.#events = events;
    for (const event of [...events, "error"]) node.on(event, this.notify);
    node.on("close", this.#onClose);
  }

  /** Lets `until` try again. An error ends it. */
  readonly notify: Done = (error) => {
    this.#error ??= error ?? undefined;
    this.#wake?.();
  };

  /** Tries `attempt` after each event, until it gives a result or the Node stream fails. */
  async until<T>(attempt: () => T | undefined): Promise<T> {
    while (!this.#isStopped) {
      const result = attempt();
      if (result !== undefined) return result;
      const error = this.#error ?? this.#node.errored;
      if (error) throw error;
      if (this.#isClosed || this.#node.destroyed) break;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    throw failure(this.#stream, "EIO", "The Node stream was closed before its end");
  }

  /** Stops listening: to errors too, if the Node stream goes back to an owner who will. */
  stop(handsBack: boolean): void {
    this.#isStopped = true;
    this.#wake?.();
    for (const event of this.#events) this.#node.off(event, this.notify);
    this.#node.off("close", this.#onClose);
    if (handsBack) this.#node.off("error", this.notify);
  }

  readonly #onClose = (): void => {
    this.#isClosed = true;
    this.#wake?.();
  };
}
