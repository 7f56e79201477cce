// Node's streams as a reader and a writer.

import type { Named } from "../_errors/failure.ts";
import { type NodeReadable, NodeWatcher, type NodeWritable } from "./node_streams.ts";
import { areGone, own } from "./ownership.ts";
import type { Reader, Writer } from "./shapes.ts";
import { type Chunk, unchunk } from "./unchunk.ts";

export function nodeReader(stream: Named, source: NodeReadable, owned: boolean): Reader {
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

export function nodeWriter(stream: Named, sink: NodeWritable, owned: boolean): Writer {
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
