// The files of Unix sockets: where they are, and whether one may be taken over.

import {
  errorCode,
  failure,
  isGranted,
  type Named,
  sleep,
  toStreamError,
} from "../../streams/_internal.ts";
import { Unsettled } from "../_addresses/unsettled.ts";
import { isBunBefore } from "../_runtime/bun.ts";
import { network } from "../_runtime/network.ts";

/**
 * The milliseconds between the refusals that make a socket count as dead, where a server whose
 * backlog is full refuses too. A live server has that long to accept one client.
 */
const PAUSES = [10, 40, 150, 300, 500];

/** The paths whose files this process is still taking over or giving up. */
export const unsettled: Unsettled<string> = /* @__PURE__ */ new Unsettled();

/** The paths that servers of this process hold or are about to. */
export const claimed: Set<string> = new Set();

/** Whether `path` names an abstract socket of Linux, which has no file. */
export function isAbstract(path: string): boolean {
  return path.startsWith("\0");
}

/** A bare name lives in `/tmp`. */
export function pipePath(owner: Named, pipeName: string): string {
  if (pipeName === "") throw failure(owner, "EINVAL", "The pipe has no name");
  return pipeName.includes("/") || isAbstract(pipeName) ? pipeName : `/tmp/${pipeName}`;
}

/** A new path beside `path`, which a server binds in its stead. */
export function aliasOf(path: string): string {
  return `${path}~${crypto.randomUUID().slice(0, 8)}`;
}

export function inUse(owner: Named): Error {
  return failure(
    owner,
    "EADDRINUSE",
    "Another server is listening; stop it or choose another name",
  );
}

/** Throws unless what is in the way at `path` may be the socket file of a server that died. */
export function checkMayBeStale(owner: Named, path: string): void {
  if (isAbstract(path)) throw inUse(owner);
  try {
    requireSocket(owner, path);
  } catch (error) {
    throw toStreamError(owner, error);
  }
  if (isListed(path)) throw inUse(owner);
}

/** Returns what identifies the socket file at `path`, or throws if it is another kind of file. */
function requireSocket(owner: Named, path: string): number {
  const file = process.getBuiltinModule("node:fs").lstatSync(path);
  if (file.isSocket()) return file.ino;
  throw failure(
    owner,
    "EADDRINUSE",
    "A file that is not a socket is in the way; choose another name",
  );
}

/** Whether Linux lists a listener at `path`. Only a program with every permission may look. */
function isListed(path: string): boolean {
  const names = ["read", "write", "net", "env", "run", "sys", "ffi"] as const;
  if (process.platform !== "linux" || !names.every((name) => isGranted({ name }))) return false;
  try {
    const rows = process.getBuiltinModule("node:fs").readFileSync("/proc/net/unix", "utf8").split(
      "\n",
    );
    const isAtPath = (row: string): boolean =>
      row.endsWith(" " + path) || row.replace(/~[\da-f]{8}$/, "").endsWith(" " + path);
    return path[0] === "/" && rows.some((row) => row.includes(" 00010000 ") && isAtPath(row));
  } catch {
    return false;
  }
}

/**
 * Removes the socket file at `path` if nothing listens there, and throws if something does.
 * `signal` ends the asking, and the file then stays.
 */
export async function removeStale(owner: Named, path: string, signal: AbortSignal): Promise<void> {
  try {
    const probed = requireSocket(owner, path);
    // Only Linux tells a full backlog from a dead server, and Bun 1.4 does not pass that on.
    const isSure = process.platform === "linux" && !isBunBefore(5);
    for (const pause of [0, ...isSure ? [] : PAUSES]) {
      if (pause > 0) await sleep(pause, signal);
      if (signal.aborted) return;
      if (!await isRefused(owner, path, signal)) throw inUse(owner);
    }
    // Another server may have replaced the file while this one was asking.
    if (requireSocket(owner, path) !== probed) throw inUse(owner);
    process.getBuiltinModule("node:fs").unlinkSync(path);
  } catch (error) {
    if (errorCode(error) !== "ENOENT" && !signal.aborted) throw error;
  }
}

async function isRefused(owner: Named, path: string, signal: AbortSignal): Promise<boolean> {
  try {
    (await network(owner).connectUnix(owner, path, signal)).close();
    return false;
  } catch (error) {
    if (errorCode(error) === "ECONNREFUSED") return true;
    if (errorCode(error) === "EAGAIN") return false;
    throw error;
  }
}
