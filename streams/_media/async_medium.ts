// What users hold, reduced to one shape for reading and one for writing.

import { failure, type Named } from "../_errors/failure.ts";
import { errorCode } from "../_errors/system_error.ts";
import { nodeReader, nodeWriter } from "./node_medium.ts";
import { isNodeReadable, isNodeWritable } from "./node_streams.ts";
import { areGone, own } from "./ownership.ts";
import type { Medium } from "./seek.ts";
import type { Reader, Writer } from "./shapes.ts";
import { unchunk } from "./unchunk.ts";
import type { AsyncSink, AsyncSource } from "../types.ts";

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

/** Waits for a clean-up, but not for one that is stuck behind a pending read or write. */
function briefly(cleanUp: Promise<unknown> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 10);
    const done = (): void => resolve(clearTimeout(timer));
    Promise.resolve(cleanUp).then(done, done);
  });
}
