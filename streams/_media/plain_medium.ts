// Whatever is read and written by a method: this library's streams, Node's `FileHandle`, and
// Deno's readers and writers of both kinds.

import type { Named } from "../_errors/failure.ts";
import { type Lifecycle, lifecycleOf } from "../_life/lifecycle.ts";
import { noteNesting } from "../_life/nesting.ts";
import { watchUse } from "../_life/uses.ts";
import type { SyncSink, SyncSource } from "../types.ts";
import { readingOfStdin } from "./async_standard_input.ts";
import {
  type InnerSink,
  type InnerSource,
  isInner,
  readShared,
  writeThrough,
} from "./inner_stream.ts";
import { isDenoStdin } from "./runtime.ts";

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
export function readingOf(
  stream: Named,
  source: object,
  owned: boolean,
): Transfer<number | null> | undefined {
  if (isFileHandle(source)) {
    return { move: async (p) => (await source.read(p, 0, p.length, null)).bytesRead || null };
  }
  const { read, readSync } = source as Partial<InnerSource & SyncSource>;
  if (typeof read !== "function") {
    if (typeof readSync !== "function") return undefined;
    return { move: async (p) => await readSync.call(source, p) };
  }
  if (isInner(source)) return readingOfInner(stream, source as InnerSource, owned);
  if (isDenoStdin(source)) return readingOfStdin();
  return { move: (p) => (source as InnerSource).read(p) };
}

function readingOfInner(outer: Named, inner: InnerSource, owned: boolean): Transfer<number | null> {
  const checkUse = watchUse(outer, inner);
  const use = owned || "readSync" in inner ? undefined : new AbortController();
  const life = lifecycleOf(inner) as Lifecycle | undefined;
  noteNesting(outer, inner);
  return {
    async move(p: Uint8Array): Promise<number | null> {
      checkUse();
      const read = (): Promise<number | null> =>
        use === undefined ? inner.read(p) : readShared(inner, p, use.signal);
      const isOverruled = life?.isTimeoutInherited && (Object(outer).timeout ?? -1) !== -1;
      return await (isOverruled ? life.untimed(read) : read());
    },
    stop: () => use?.abort(),
  };
}

/** How `sink` is written, if it has a method for that. */
export function writingOf(sink: object): Transfer<number> | undefined {
  if (isFileHandle(sink)) {
    return { move: async (p) => (await sink.write(p, 0, p.length, null)).bytesWritten };
  }
  const { write, writeSync } = sink as Partial<InnerSink & SyncSink>;
  if (typeof write !== "function") {
    if (typeof writeSync !== "function") return undefined;
    return { move: async (p) => await writeSync.call(sink, p) };
  }
  if (!isInner(sink)) return { move: (p) => (sink as InnerSink).write(p) as Promise<number> };
  return { move: (p) => writeThrough(sink as InnerSink, p) };
}

function isFileHandle(medium: object): medium is FileHandle {
  const { fd, readFile } = medium as Record<string, unknown>;
  return typeof fd === "number" && typeof readFile === "function";
}
