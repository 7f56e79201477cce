// What users hold, reduced to one shape for reading and one for writing.

import { failure, type Named } from "../_errors/failure.ts";
import { errorCode } from "../_errors/system_error.ts";
import {
  isNodeReadable,
  isNodeWritable,
  type NodeReadable,
  NodeWatcher,
  type NodeWritable,
} from "./node_streams.ts";
import { areGone, own } from "./ownership.ts";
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

interface Chunk {
  done?: boolean;
  value?: unknown;
}

export function ignore(): void {}

export function toReader(stream: Named, source: AsyncSource, owned: boolean): Reader {
  if (source instanceof ReadableStream) {
    const reader = source.getReader();
    const release = (): unknown => owned ? briefly(reader.cancel()) : reader.releaseLock();
    return unchunk(stream, () => reader.read(), release);
  }
  if (isNodeReadable(source)) return nodeReader(stream, source, owned);
  if (Symbol.asyncIterator in Object(source)) {
    const chunks = (source as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();
    return unchunk(stream, () => chunks.next(), () => owned && briefly(chunks.return?.()));
  }
  const medium = source as Medium & Pick<Reader, "read">;
  if (typeof medium?.read !== "function") {
    throw failure(stream, "EINVAL", "A source is a reader, a ReadableStream or an async iterable");
  }
  const leave = owned ? own(medium, "reading") : undefined;
  return {
    medium,
    read: (p) => medium.read(p),
    release: () => areGone(leave?.()) && medium.close?.(),
  };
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
  if (isNodeWritable(sink)) return nodeWriter(stream, sink, owned);
  const medium = sink as Medium & Pick<Writer, "write"> & { closeWrite?(): unknown };
  if (typeof medium?.write !== "function") {
    throw failure(stream, "EINVAL", "A sink is a writer, a WritableStream or a Node Writable");
  }
  const leave = owned ? own(medium, "writing") : undefined;
  return {
    medium,
    write: (p) => medium.write(p),
    release(failure?: unknown): unknown {
      const others = leave?.(failure !== undefined);
      if (!areGone(others)) return others?.writing === 0 && endWriting(medium);
      const closed = medium.close?.();
      return failure !== undefined && closed instanceof Promise ? briefly(closed) : closed;
    },
  };
}

/** Tells the peer of a connection that is still being read that no more will come. */
async function endWriting(medium: { closeWrite?(): unknown }): Promise<void> {
  try {
    await medium.closeWrite?.();
  } catch (error) {
    // Every byte was handed over, and the peer has since hung up.
    if (errorCode(error) !== "ENOTCONN") throw error;
  }
}

function nodeReader(stream: Named, source: NodeReadable, owned: boolean): Reader {
  const watcher = new NodeWatcher(stream, source, "readable", "end");
  const leave = owned ? own(source, "reading") : undefined;
  const attempt = (): Chunk | undefined => {
    const value = source.read();
    return value !== null ? { value } : source.readableEnded ? { done: true } : undefined;
  };
  return unchunk(stream, () => watcher.until(attempt), () => {
    watcher.stop(!owned);
    const others = leave?.();
    if (areGone(others)) source.destroy();
    // Input that nobody takes could hold up the stream that still writes.
    else if (others?.reading === 0) source.resume();
  });
}

function nodeWriter(stream: Named, sink: NodeWritable, owned: boolean): Writer {
  const watcher = new NodeWatcher(stream, sink, "finish");
  const leave = owned ? own(sink, "writing") : undefined;
  return {
    medium: {},
    write(p: Uint8Array): Promise<number> {
      let count: number | undefined;
      sink.write(new Uint8Array(p), (error) => {
        if (!error) count = p.length;
        watcher.notify(error);
      });
      return watcher.until(() => count);
    },
    async release(failure?: unknown): Promise<void> {
      const others = leave?.(failure !== undefined);
      try {
        if (others?.writing !== 0) return;
        if (failure !== undefined) return void sink.destroy(failure);
        sink.end();
        await watcher.until(() => sink.writableFinished || undefined);
        // A duplex stream may have a reader of the user's, unless one of ours owned that side.
        if (areGone(others) && others!.wasRead) sink.destroy();
      } finally {
        watcher.stop(!owned && failure === undefined);
      }
    },
  };
}

/** A reader that serves the chunks of `next` in pieces of any size. */
function unchunk(stream: Named, next: () => Promise<Chunk>, release: () => unknown): Reader {
  let rest: Uint8Array = new Uint8Array(0);
  let pause: ReturnType<typeof setTimeout> | undefined;
  let isReleased = false;
  const read = async (p: Uint8Array): Promise<number | null> => {
    for (let tries = 1; rest.length === 0; tries++) {
      // Empty chunks are legal, but an endless run of them must not keep timers from running.
      if (tries % 1000 === 0) await new Promise((resolve) => pause = setTimeout(resolve));
      const { done, value } = await next();
      if (done || isReleased) return null;
      if (!(value instanceof Uint8Array)) {
        const text = `The source must give Uint8Array chunks, not ${typeof value}`;
        throw failure(stream, "EINVAL", text);
      }
      rest = value;
    }
    const count = Math.min(rest.length, p.length);
    p.set(count < rest.length ? rest.subarray(0, count) : rest);
    rest = rest.subarray(count);
    return count;
  };
  return {
    medium: {},
    read,
    release(): unknown {
      isReleased = true;
      clearTimeout(pause);
      return release();
    },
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
