import { isWindows } from "../_support/system.ts";
import { StreamError } from "../stream_error.ts";
import { failure, type Named } from "./failure.ts";
import { WINDOWS_CODES } from "./windows_codes.ts";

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
  EEXIST: "File exists",
  ENOENT: "No such file or directory",
  EADDRINUSE: "Address already in use; stop its user or choose another",
  EADDRNOTAVAIL: "The address does not belong to this machine",
};

/** The Unix name for something that was thrown. */
export function errorCode(error: unknown, onWindows: boolean = isWindows): string {
  const { code, name = "", message = "" } = Object(error) as Partial<StreamError>;
  const named = typeof code === "string" && /^E[A-Z\d]+$/.test(code) ? code : CODES[name];
  // Deno names only the common system errors, but it gives the number of each.
  const number = Number(/\(os error (\d+)\)/.exec(message)?.[1]);
  if (!onWindows) return named ?? unixName(number) ?? "EIO";
  return WINDOWS_CODES[number] ?? (named === "EPERM" ? "EACCES" : named) ?? "EIO";
}

function unixName(number: number): string | undefined {
  if (Number.isNaN(number)) return undefined;
  const { errno } = process.getBuiltinModule("node:os").constants;
  return Object.entries(errno).find(([, value]) => value === number)?.[0];
}

/** A system's message without the code and the call, which Deno puts after it and Node around it. */
function reason(message: string): string {
  const [, first, rest] = /^E[A-Z\d]+: (\w)([^,]*), \w+/.exec(message) ?? [];
  return first === undefined ? message.split(" (os error")[0]! : first.toUpperCase() + rest;
}

/** `error` as a failure of `stream`. One that is a `StreamError` already stays as it is. */
export function toStreamError(stream: Named, error: unknown): StreamError {
  if (error instanceof StreamError) return error;
  const code = errorCode(error);
  const text = error instanceof Error ? reason(error.message) : String(error);
  return failure(stream, code, TEXTS[code] ?? text, error);
}
