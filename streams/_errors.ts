import { StreamError } from "./stream_error.ts";

/** Whatever an error is about. */
export interface Named {
  readonly streamName: string;
  /** The error's `stream`, if that is not this object. */
  readonly stream?: object;
}

/** The code of each Deno or web error that may come without one. */
const CODES: Record<string, string> = {
  AbortError: "ECANCELED",
  AddrInUse: "EADDRINUSE",
  AddrNotAvailable: "EADDRNOTAVAIL",
  AlreadyExists: "EEXIST",
  BadResource: "EBADF",
  BrokenPipe: "EPIPE",
  Busy: "EBUSY",
  ConnectionAborted: "ECONNABORTED",
  ConnectionRefused: "ECONNREFUSED",
  ConnectionReset: "ECONNRESET",
  FilesystemLoop: "ELOOP",
  Interrupted: "EINTR",
  IsADirectory: "EISDIR",
  NetworkUnreachable: "ENETUNREACH",
  NotADirectory: "ENOTDIR",
  NotCapable: "EACCES",
  NotConnected: "ENOTCONN",
  NotFound: "ENOENT",
  NotSupported: "ENOTSUP",
  PermissionDenied: "EACCES",
  TimedOut: "ETIMEDOUT",
  TimeoutError: "ETIMEDOUT",
  WouldBlock: "EAGAIN",
};

/** Wording that is the same on every system, or says what to do. */
const TEXTS: Record<string, string> = {
  ENOENT: "No such file or directory",
  EADDRINUSE: "Address already in use; stop its user or choose another",
  EADDRNOTAVAIL: "The address does not belong to this machine",
};

/** An error whose message ends with the name of its stream. */
export function failure(about: Named, code: string, text: string, cause?: unknown): StreamError {
  const stream = "stream" in about ? about.stream : about;
  const message = `${text} [${about.streamName}]`;
  return new StreamError(code, message, cause === undefined ? { stream } : { stream, cause });
}

/** The Unix name for something that was thrown. */
export function errorCode(error: unknown): string {
  const { code, name = "", message = "" } = Object(error) as Partial<StreamError>;
  if (typeof code === "string" && /^E[A-Z\d]+$/.test(code)) return code;
  return CODES[name] ?? systemName(message) ?? "EIO";
}

/** Deno names only the common system errors; for the others it gives the number. */
function systemName(message: string): string | undefined {
  const number = /\(os error (\d+)\)/.exec(message)?.[1];
  if (number === undefined) return undefined;
  const { errno } = process.getBuiltinModule("node:os").constants;
  return Object.entries(errno).find(([, value]) => value === Number(number))?.[0];
}

/** `error` as a failure of `stream`. One that is a `StreamError` already stays as it is. */
export function toStreamError(stream: Named, error: unknown): StreamError {
  if (error instanceof StreamError) return error;
  const code = errorCode(error);
  const text = error instanceof Error ? error.message.split(" (os error")[0] : String(error);
  return failure(stream, code, TEXTS[code] ?? text, error);
}

export function cancellation(stream: Named, cause?: unknown): StreamError {
  return failure(stream, "ECANCELED", "The operation was cancelled", cause);
}

export function timedOut(stream: Named, timeout: number): StreamError {
  return failure(stream, "ETIMEDOUT", `Timed out after ${timeout} ms`);
}

/** Returns `value` if it is a whole number from 0 to `most`; otherwise throws `EINVAL`. */
export function checkCount(stream: Named, value: number, name: string, most = Infinity): number {
  if (value >= 0 && value <= most && Math.floor(value) === value) return value;
  const range = most === Infinity ? "that is not negative" : `from 0 to ${most}`;
  throw failure(stream, "EINVAL", `The ${name} must be a whole number ${range}, not ${value}`);
}

/** Returns `value` if it is one of `allowed`; otherwise throws `EINVAL`. */
export function checkChoice<T>(stream: Named, value: T, name: string, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  const choices = allowed.map((choice) => JSON.stringify(choice)).join(" or ");
  throw failure(stream, "EINVAL", `The ${name} must be ${choices}, not ${JSON.stringify(value)}`);
}

/** The part of `buf` that a call with this `count` uses. */
export function checkBuffer(stream: Named, buf: Uint8Array, count?: number): Uint8Array {
  if (!(buf instanceof Uint8Array)) {
    throw failure(stream, "EINVAL", "The buffer must be a Uint8Array");
  }
  return count === undefined
    ? buf
    : buf.subarray(0, checkCount(stream, count, "count", buf.length));
}
