import { StreamError } from "../stream_error.ts";

/** Whatever an error is about. */
export interface Named {
  readonly streamName: string;
  /** The error's `stream`, if that is not this object. */
  readonly stream?: object | undefined;
}

/** An error whose message ends with the name of its stream. */
export function failure(about: Named, code: string, text: string, cause?: unknown): StreamError {
  const stream = "stream" in about ? about.stream : about;
  const message = `${text} [${about.streamName}]`;
  return new StreamError(code, message, cause === undefined ? { stream } : { stream, cause });
}

export function notOpen(stream: Named): StreamError {
  return failure(stream, "EBADF", "The stream is not open; call open() first");
}

export function cancellation(stream: Named, cause?: unknown): StreamError {
  return failure(stream, "ECANCELED", "The operation was cancelled", cause);
}

export function timedOut(stream: Named, timeout: number): StreamError {
  return failure(stream, "ETIMEDOUT", `Timed out after ${timeout} ms`);
}

/** The error for a read of `parent` while its sub-stream is open. */
export function parentInUse(parent: Named): StreamError {
  return failure(parent, "EINVAL", "A stream from take() is open; close it before reading on");
}

/** The error of a loop that begins on a closed stream. Without it, the stream would look empty. */
export function closedBeforeLoop(stream: Named): StreamError {
  const text = "The stream was closed before its loop began; keep it open until the loop has ended";
  return failure(stream, "EBADF", text);
}

export function brokenPipe(stream: Named): StreamError {
  return failure(stream, "EPIPE", "The other end has been closed");
}
