// What users hold, reduced to one shape for reading and one for writing.

import { failure, type Named } from "../_errors/failure.ts";
import type { Medium } from "./seek.ts";
import type { AsyncSink, AsyncSource } from "../types.ts";

export interface Reader {
  /** The user's object, which may be able to seek. */
  readonly medium: Medium;
  read(p: Uint8Array): Promise<number | null>;
  /** Lets go, and closes the source if it is owned. */
  release(): unknown;
}

export interface Writer {
  readonly medium: Medium;
  write(p: Uint8Array): Promise<number>;
  /** Lets go, and ends the sink if it is owned: cleanly, which may wait, or because of `failure`. */
  release(failure?: unknown): unknown;
}

export function ignore(): void {}

export function toReader(stream: Named, source: AsyncSource, owned: boolean): Reader {
  if (source instanceof ReadableStream) {
    const reader = source.getReader();
    const release = (): unknown => owned ? briefly(reader.cancel()) : reader.releaseLock();
    return { medium: {}, read: unchunk(stream, () => reader.read()), release };
  }
  // Node's streams have a `read` too, of another meaning.
  if (Symbol.asyncIterator in Object(source)) {
    const chunks = (source as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();
    const release = (): unknown => owned && briefly(chunks.return?.());
    return { medium: {}, read: unchunk(stream, () => chunks.next()), release };
  }
  const medium = source as Medium & Pick<Reader, "read">;
  if (typeof medium?.read !== "function") {
    throw failure(stream, "EINVAL", "A source is a reader, a ReadableStream or an async iterable");
  }
  return { medium, read: (p) => medium.read(p), release: () => owned && medium.close?.() };
}

export function toWriter(stream: Named, sink: AsyncSink, owned: boolean): Writer {
  if (sink instanceof WritableStream) {
    const writer = sink.getWriter();
    return {
      medium: {},
      // The receiver keeps the chunk, so it gets a copy.
      write: (p) => writer.write(new Uint8Array(p)).then(() => p.length),
      release(failure?: unknown): unknown {
        if (!owned) return writer.releaseLock();
        return failure === undefined ? writer.close() : briefly(writer.abort(failure));
      },
    };
  }
  const medium = sink as Medium & Pick<Writer, "write">;
  if (typeof medium?.write !== "function") {
    throw failure(stream, "EINVAL", "A sink is a writer or a WritableStream");
  }
  return {
    medium,
    write: (p) => medium.write(p),
    release(failure?: unknown): unknown {
      const closed = owned ? medium.close?.() : undefined;
      return failure !== undefined && closed instanceof Promise ? briefly(closed) : closed;
    },
  };
}

/** A `read` that serves the chunks of `next` in pieces of any size. */
function unchunk(
  stream: Named,
  next: () => Promise<{ done?: boolean; value?: unknown }>,
): Reader["read"] {
  let rest: Uint8Array = new Uint8Array(0);
  return async (p) => {
    if (rest.length === 0) {
      const { done, value } = await next();
      if (done) return null;
      if (!(value instanceof Uint8Array)) {
        throw failure(
          stream,
          "EINVAL",
          `The source must give Uint8Array chunks, not ${typeof value}`,
        );
      }
      rest = value;
    }
    const count = Math.min(rest.length, p.length);
    p.set(count < rest.length ? rest.subarray(0, count) : rest);
    rest = rest.subarray(count);
    return count;
  };
}

/** Waits for a clean-up, but not for one that is stuck behind a pending read or write. */
function briefly(cleanUp: Promise<unknown> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 10);
    const done = (): void => resolve(clearTimeout(timer));
    Promise.resolve(cleanUp).then(done, done);
  });
}
