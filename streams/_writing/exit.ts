import { failExit, onEnding } from "../_media/runtime.ts";
import type { StreamError } from "../stream_error.ts";
import type { OutputBuffer } from "./output_buffer.ts";

export const STDOUT_NAME = "<stdout>";

interface Flushable {
  flush(): void;
}

let isEnding = (): boolean => false;

/**
 * The streams that hold bytes, and their buffers. Nothing else keeps a stream alive. A bundler drops this, and the
 * listening with it, just when the program has no output stream.
 */
const holding = /* @__PURE__ */ flushedAtExit();

/**
 * Notes that `stream` holds bytes, to be flushed if the process ends. Returns false if it is ending
 * now: no later chance will come, so the caller must flush.
 */
export function flushAtExit(stream: Flushable, buffer: OutputBuffer): boolean {
  if (isEnding()) return false;
  holding.set(stream, buffer);
  return true;
}

/** Notes that `stream` holds nothing, or has failed and said so. */
export function forget(stream: Flushable): void {
  holding.delete(stream);
}

/** Flushes `stream` if it holds bytes, unless it is in the middle of a message. */
export function flushIfIdle(stream: Flushable): void {
  if (holding.get(stream)?.isBuilding === false) stream.flush();
}

/** Flushes for no caller: a failure goes to standard error and into the exit code. */
export function flushOrReport(stream: Flushable): void {
  try {
    flushIfIdle(stream);
  } catch (error) {
    const { code, message } = error as StreamError;
    if (code === "EPIPE" && message.endsWith(`[${STDOUT_NAME}]`)) return;
    failExit();
    console.error("error: buffered output was lost: %s", message);
  }
}

/** Listening from the start puts this ahead of the program's own listeners, which may still write. */
function flushedAtExit(): Map<Flushable, OutputBuffer> {
  const streams = new Map<Flushable, OutputBuffer>();
  onEnding((isStillEnding, isFinal) => {
    if (!isEnding()) isEnding = isStillEnding;
    for (const [stream, buffer] of streams) {
      if (isFinal) buffer.abandonMessages();
      flushOrReport(stream);
    }
  });
  return streams;
}
