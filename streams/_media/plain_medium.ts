// Whatever is read and written by a method: this library's streams, Node's `FileHandle`, and
// Deno's readers and writers of both kinds.

import { Pace } from "../_waiting/pace.ts";
import type { SyncSink, SyncSource } from "../types.ts";
import {
  borrowBytes,
  type InnerSink,
  type InnerSource,
  isInner,
  writeThrough,
} from "./inner_stream.ts";

/** Moves bytes in one direction, until it is stopped. */
export interface Transfer<Count> {
  move(p: Uint8Array): Promise<Count>;
  stop?(): void;
}

interface FileHandle {
  read(p: Uint8Array, at: number, size: number, position: null): Promise<{ bytesRead: number }>;
  write(p: Uint8Array, at: number, size: number, position: null): Promise<{ bytesWritten: number }>;
}

/** How `source` is read, if it has a method for that. */
export function readingOf(source: object, owned: boolean): Transfer<number | null> | undefined {
  if (isFileHandle(source)) {
    return { move: async (p) => (await source.read(p, 0, p.length, null)).bytesRead || null };
  }
  const { read, readSync } = source as Partial<InnerSource & SyncSource>;
  // A file of Deno's has both, and an `InStream` has both and is synchronous.
  if (typeof readSync === "function" && (typeof read !== "function" || isInner(source))) {
    return paced((p) => readSync.call(source, p));
  }
  if (typeof read !== "function") return undefined;
  if (owned || !isInner(source)) return { move: (p) => (source as InnerSource).read(p) };
  const use = new AbortController();
  return {
    move: (p) => borrowBytes(source as InnerSource, p, use.signal),
    stop: () => use.abort(),
  };
}

/** How `sink` is written, if it has a method for that. */
export function writingOf(sink: object): Transfer<number> | undefined {
  if (isFileHandle(sink)) {
    return { move: async (p) => (await sink.write(p, 0, p.length, null)).bytesWritten };
  }
  const { write, writeSync } = sink as Partial<InnerSink & SyncSink>;
  if (typeof write !== "function") {
    return typeof writeSync === "function" ? paced((p) => writeSync.call(sink, p)) : undefined;
  }
  if (!isInner(sink)) return { move: (p) => (sink as InnerSink).write(p) as Promise<number> };
  const move = (p: Uint8Array): Promise<number> => writeThrough(sink as InnerSink, p);
  return writeSync === undefined ? { move } : paced(move);
}

function isFileHandle(medium: object): medium is FileHandle {
  const { fd, readFile } = medium as Record<string, unknown>;
  return typeof fd === "number" && typeof readFile === "function";
}

/** The transfer of a synchronous medium. It never waits, so timers and sockets need a turn. */
function paced<Count>(move: (p: Uint8Array) => Count | Promise<Count>): Transfer<Count> {
  const pace = new Pace();
  return {
    async move(p: Uint8Array): Promise<Count> {
      const count = await move(p);
      await pace.step();
      return count;
    },
  };
}
