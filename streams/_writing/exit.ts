// What happens to output when the process ends: buffers are flushed, and losses are reported.

import { unseenLosses } from "../_errors/losses.ts";
import { failExit, isStandardOutput, onEnding } from "../_media/runtime.ts";
import { traitsFor, traitsOf } from "../_support/traits.ts";
import type { StreamError } from "../stream_error.ts";
import type { OutputBuffer } from "./output_buffer.ts";

export const STDOUT_NAME = "<stdout>";

interface Flushable {
  flush(): void;
}

let isEnding = (): boolean => false;

/**
 * The streams that hold bytes, with their buffers, and those that write files. If a program has no
 * output stream, a bundler drops this constant, and with it the listeners for the exit.
 */
const watched = /* @__PURE__ */ watchEnding();

/**
 * Notes that `stream` holds bytes, to be flushed if the process ends. Returns false if it is ending
 * now: no later chance will come, so the caller must flush.
 */
export function flushAtExit(stream: Flushable, buffer: OutputBuffer): boolean {
  if (isEnding()) return false;
  watched.holding.set(stream, buffer);
  return true;
}

/** Notes that `stream` holds nothing, or has failed and said so. */
export function forget(stream: Flushable): void {
  watched.holding.delete(stream);
}

/** Flushes `stream` if it holds bytes, unless it is in the middle of a message. */
export function flushIfIdle(stream: Flushable): void {
  if (watched.holding.get(stream)?.isBuilding === false) stream.flush();
}

/**
 * Flushes where there is no caller to throw to. A failure goes to standard error and into the exit
 * code.
 */
export function flushOrReport(stream: Flushable): void {
  try {
    flushIfIdle(stream);
  } catch (error) {
    report(error as StreamError);
  }
}

/** If `sink` is a file, has a loss in closing `stream` reported at exit unless the program saw it. */
export function watchForLoss(stream: object, sink: object): void {
  // The files of Deno and Node can be synced, and a Node stream on a file has a path.
  const isFile = "syncSync" in sink || ("sync" in sink && "fd" in sink) ||
    ("bytesWritten" in sink && "path" in sink);
  const isStandard = isStandardOutput(stream) || isStandardOutput(sink);
  if (isFile || isStandard || traitsOf(sink)?.writesFile) watched.noteFile(stream);
}

function report({ code, message }: StreamError): void {
  if (code === "EPIPE" && message.endsWith(`[${STDOUT_NAME}]`)) return;
  failExit();
  console.error("error: buffered output was lost: %s", message);
}

/** Listening from the start puts this ahead of the program's own listeners, which may still write. */
function watchEnding(): { holding: Map<Flushable, OutputBuffer>; noteFile(stream: object): void } {
  const holding = new Map<Flushable, OutputBuffer>();
  onEnding((isStillEnding, isFinal) => {
    if (!isEnding()) isEnding = isStillEnding;
    for (const [stream, buffer] of holding) {
      if (isFinal) buffer.abandonMessages();
      flushOrReport(stream);
    }
    // A reader that has gone away wanted no more.
    for (const loss of unseenLosses) if (loss.code !== "EPIPE") report(loss);
    unseenLosses.clear();
  });
  return { holding, noteFile: (stream) => traitsFor(stream).writesFile = true };
}
