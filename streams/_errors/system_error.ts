import { StreamError } from "../stream_error.ts";
import { failure, type Named } from "./failure.ts";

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
