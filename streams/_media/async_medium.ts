// What users hold, reduced to one shape for reading and one for writing.

import { brokenPipe, failure, type Named } from "../_errors/failure.ts";
import { errorCode } from "../_errors/system_error.ts";
import { isThenable } from "../_support/promises.ts";
import { afterDelay } from "../_time/clock.ts";
import { abortSink, closeMedium, inheritName, isInner } from "./inner_stream.ts";
import { nodeReader, nodeWriter } from "./node_medium.ts";
import { isNodeReadable, isNodeWritable } from "./node_streams.ts";
import { areGone, own } from "./ownership.ts";
import { readingOf, writingOf } from "./plain_medium.ts";
import { isStandardInput, isStandardStream } from "./runtime.ts";
import type { Medium } from "./seek.ts";
import { OwnMedium, type Reader, type Writer } from "./shapes.ts";
import { unchunk } from "./unchunk.ts";
import type { AsyncSink, AsyncSource, SyncSink, SyncSource } from "../types.ts";
import { sharing } from "./async_standard_input.ts";

/** The stream that wraps a medium. */
type Outer = Named & { readonly cancelled?: boolean };

export function toReader(stream: Outer, source: AsyncSource | SyncSource, owned: boolean): Reader {
  const reader = readerOf(stream, source, owned);
  return isStandardInput(source) ? sharing(reader) : reader;
}

function readerOf(stream: Outer, source: AsyncSource | SyncSource, owned: boolean): Reader {
  if (source instanceof OwnMedium) return source as OwnMedium & Reader;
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
  const medium = Object(source) as Medium;
  const reading = readingOf(stream, medium, owned);
  if (reading === undefined) {
    const text = "A source is an input stream, a reader, a ReadableStream or an async iterable";
    throw failure(stream, "EINVAL", text);
  }
  if (isInner(medium)) inheritName(stream, medium.streamName);
  const leave = owned && !isStandardStream(medium) ? own(medium, "reading") : undefined;
  let latestRead: Promise<number | null> | undefined;
  return {
    medium,
    read: (p) => latestRead = reading.move(p),
    release(): unknown {
      reading.stop?.();
      const closed = areGone(leave?.()) && closeMedium(medium, stream.cancelled === true);
      // A read of a file cannot be stopped, but it ends soon. Closing waits for it, because a
      // test's leak check would report it.
      return medium.seekSync === undefined ? closed : Promise.all([closed, briefly(latestRead)]);
    },
  };
}

export function toWriter(stream: Named, sink: AsyncSink | SyncSink, owned: boolean): Writer {
  if (sink instanceof OwnMedium) return sink as OwnMedium & Writer;
  if (sink instanceof WritableStream) {
    const writer = sink.getWriter();
    // The reader of a `TransformStream` that cancels gives no reason.
    const explain = (error: unknown): never => {
      throw error ?? brokenPipe(stream);
    };
    return {
      medium: {},
      // The receiver keeps the chunk, so it gets a copy.
      write: (p) => writer.write(new Uint8Array(p)).then(() => p.length, explain),
      end(failure?: unknown): unknown {
        if (!owned) return writer.releaseLock();
        if (failure !== undefined) return briefly(writer.abort(failure));
        // If the stream has failed already, only `closed` tells why.
        return writer.close().catch((error) => writer.closed.then(() => explain(error), explain));
      },
    };
  }
  if (isNodeWritable(sink)) return nodeWriter(stream, sink, owned);
  const medium = Object(sink) as Medium & { closeWrite?(): unknown };
  const writing = writingOf(medium);
  if (writing === undefined) {
    const text = "A sink is an output stream, a writer, a WritableStream or a Node Writable";
    throw failure(stream, "EINVAL", text);
  }
  if (isInner(medium)) inheritName(stream, medium.streamName);
  const leave = owned ? own(medium, "writing") : undefined;
  return {
    medium,
    write: writing.move,
    end(failure?: unknown): unknown {
      const others = leave?.(failure !== undefined);
      if (!areGone(others)) return others?.writing === 0 && endWriting(medium);
      if (failure === undefined) return closeMedium(medium, false);
      const aborted = abortSink(medium, failure);
      return isThenable(aborted) ? briefly(aborted) : aborted;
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
function briefly(cleanUp: PromiseLike<unknown> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const callOff = afterDelay(10, resolve);
    const done = (): void => resolve(callOff());
    Promise.resolve(cleanUp).then(done, done);
  });
}
