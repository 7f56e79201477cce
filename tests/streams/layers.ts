// The ways in which one stream lies inside another: how each is written, and how it is opened.
import { Buffer } from "node:buffer";
import { deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { AsyncInStream, type Cursor, InGzip, type InOptions, InStream } from "../../mod.ts";
import { raw } from "../support.ts";

export const join = (...parts: (Uint8Array | string)[]) =>
  new Uint8Array(Buffer.concat(parts.map((part) => typeof part === "string" ? raw(part) : part)));

export function httpChunk(input: Cursor, index: number) {
  if (index > 0) input.expect("\r\n");
  const size = input.readInteger(16);
  input.readUntil("\r\n", 1024);
  if (size > 0) return size;
  while (input.readUntil("\r\n") !== "");
  return null;
}

export function chunked(bytes: Uint8Array, size = 7) {
  const parts = [];
  for (let at = 0; at < bytes.length; at += size) {
    const chunk = bytes.subarray(at, at + size);
    parts.push(`${chunk.length.toString(16)};x\r\n`, chunk, "\r\n");
  }
  return join(...parts, "0\r\nTrailer: 1\r\n\r\n");
}

/** A stream of either kind, typed as the asynchronous one, since `await` makes them alike. */
type Either = AsyncInStream;

export interface Layer {
  /** What stands in the parent for `content`. Layers that are inside each other differ in `depth`. */
  write(content: Uint8Array, depth: number): Uint8Array;
  open(parent: Either, size: number, depth: number, options?: InOptions): Either | Promise<Either>;
}

/** It begins as its own start repeats, so that a search has to fall back. */
const boundary = (depth: number) => `\r\n--\r\n--${depth}`;

const inflated = (format: "deflate" | "deflate-raw" | "gzip", pack: typeof gzipSync): Layer => ({
  write: (content) => join(pack(content)),
  open: (parent, _size, _depth, options) => parent.takeInflated(format, options),
});

/** The sub-streams. Each finds its own end, so other bytes may follow it. */
export const PARTS: Record<string, Layer> = {
  take: {
    write: (content) => content,
    open: (parent, size, _depth, options) => parent.take(size, options),
  },
  takeUntil: {
    write: (content, depth) => join(content, boundary(depth)),
    open: (parent, _size, depth, options) => parent.takeUntil(raw(boundary(depth)), options),
  },
  takeChunks: {
    write: (content) => chunked(content),
    open: (parent, _size, _depth, options) => parent.takeChunks(httpChunk, options),
  },
  deflate: inflated("deflate", deflateSync),
  deflateRaw: inflated("deflate-raw", deflateRawSync),
  gzip: inflated("gzip", gzipSync),
};

/** Those, and the streams that wrap another one to its end. */
export const LAYERS: Record<string, Layer> = {
  ...PARTS,
  InGzip: {
    write: (content) => join(gzipSync(content)),
    open: (inner) => new InGzip(inner).open(),
  },
  wrapper: {
    write: (content) => content,
    open: (inner) =>
      inner instanceof InStream
        ? new InStream(inner).open() as never
        : new AsyncInStream(inner).open(),
  },
};
