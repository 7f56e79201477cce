// Node's `Readable` and `Writable`, which every runtime has, known by their methods.

import { failure, type Named } from "../_errors/failure.ts";
import type { Traffic } from "../_time/linger.ts";

type Done = (error?: Error | null) => void;

export interface NodeStream {
  readonly destroyed?: boolean;
  readonly errored?: Error | null;
  readonly readableEnded?: boolean;
  allowHalfOpen?: boolean;
  on(event: string, listener: Done): unknown;
  off(event: string, listener: Done): unknown;
  destroy(error?: unknown): unknown;
}

export interface NodeReadable extends NodeStream {
  readonly fd?: unknown;
  readonly isTTY?: boolean;
  readonly pending?: boolean;
  readonly readableFlowing?: boolean | null;
  readonly readableLength?: number;
  emit(event: string): unknown;
  read(size?: number): unknown;
  resume(): unknown;
}

export interface NodeWritable extends NodeStream {
  readonly encrypted?: boolean;
  readonly writableEnded?: boolean;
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

export function isSocket(node: NodeStream): node is NodeReadable & NodeWritable & Traffic {
  return has(node, "setNoDelay", "resume") && isUnbuffered(node);
}

/** Whether a write that is done has reached the system: so it is with sockets, pipes and files. */
export function isUnbuffered(node: NodeStream): boolean {
  // A zlib stream has `bytesWritten` too. But only sockets and files have `pending`.
  return "bytesWritten" in node && "pending" in node;
}

/** Whether `source` is the request that an HTTP server got. Destroying that loses the response. */
export function isServerRequest(source: NodeReadable): boolean {
  return "httpVersion" in source && typeof Object(source).method === "string";
}

/** Keeps the end of the input from ending the output too, and returns what undoes that. */
export function allowHalfOpen(node: NodeStream): () => void {
  if (node.allowHalfOpen !== false) return () => {};
  node.allowHalfOpen = true;
  return () => {
    node.allowHalfOpen = false;
    if (node.readableEnded) (node as NodeWritable).end();
  };
}

/** A socket's failure, of which Node gives only the call and the code, in the system's words. */
export function inWords(stream: Named, error: Error): Error {
  const [, code] = /^(?:connect|read|write|shutdown) (E[A-Z]+)\b/.exec(error.message) ?? [];
  if (code === undefined) return error;
  const known = [...process.getBuiltinModule("node:util").getSystemErrorMap().values()];
  const [, text = code] = known.find(([name]) => name === code) ?? [];
  return failure(stream, code, text.charAt(0).toUpperCase() + text.slice(1), error);
}

/** Follows the events of a Node stream. An `error` event that nobody hears would end the process. */
export class NodeWatcher {
  /** Whether an error came before the end of the input. After a TLS alert, an end comes all the same. */
  isCutShort = false;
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
    for (const event of events) node.on(event, this.#onEvent);
    node.on("error", this.notify);
    node.on("close", this.#onClose);
  }

  /** Lets `until` try again. An error ends it. */
  readonly notify: Done = (error) => {
    this.#error ??= error ?? undefined;
    if (error && !this.#node.readableEnded) this.isCutShort = true;
    this.#wake?.();
  };

  /** Tries `attempt` after each event, until it gives a result or the Node stream fails. */
  async until<T>(attempt: () => T | undefined): Promise<T> {
    while (!this.#isStopped) {
      const result = attempt();
      if (result !== undefined) return result;
      const error = this.#error ?? this.#node.errored;
      if (error) throw inWords(this.#stream, error);
      if (this.#isClosed || this.#node.destroyed) break;
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
    throw failure(this.#stream, "EIO", "The Node stream was closed before its end");
  }

  /** Stops listening: to errors too, if the Node stream goes back to an owner who will. */
  stop(handsBack: boolean): void {
    this.#isStopped = true;
    this.#wake?.();
    for (const event of this.#events) this.#node.off(event, this.#onEvent);
    this.#node.off("close", this.#onClose);
    if (handsBack) this.#node.off("error", this.notify);
  }

  readonly #onEvent = (): void => this.#wake?.();

  readonly #onClose = (): void => {
    this.#isClosed = true;
    this.#wake?.();
  };
}
