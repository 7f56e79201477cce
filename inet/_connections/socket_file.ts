// The files of Unix sockets: where they are, and whether one may be taken over.

import { errorCode, failure, isGranted, type Named } from "../../streams/_internal.ts";

/** For each path, what this process must finish there before the file can be relied on. */
export const unsettled: Map<string, Promise<unknown>> = new Map();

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

/** Has later users of `path` wait for `work`. */
export function settleAfter(path: string, work: Promise<unknown>): void {
  const done = Promise.allSettled([unsettled.get(path), work]).then(() => {
    if (unsettled.get(path) === done) unsettled.delete(path);
  });
  unsettled.set(path, done);
}

export function inUse(owner: Named): Error {
  return failure(
    owner,
    "EADDRINUSE",
    "Another server is listening; stop it or choose another name",
  );
}

/** Returns what identifies the socket file at `path`, or throws if it is another kind of file. */
export function requireSocket(owner: Named, path: string): number | null {
  const { isSocket, ino } = Deno.lstatSync(path);
  if (isSocket) return ino;
  throw failure(
    owner,
    "EADDRINUSE",
    "A file that is not a socket is in the way; choose another name",
  );
}

/** Whether Linux lists a listener at `path`. Only a program with every permission may look. */
export function isListed(path: string): boolean {
  const names = ["read", "write", "net", "env", "run", "sys", "ffi"] as const;
  if (!names.every((name) => isGranted({ name }))) return false;
  try {
    const rows = Deno.readTextFileSync("/proc/net/unix").split("\n");
    const isAtPath = (row: string): boolean =>
      row.endsWith(" " + path) || row.replace(/~[\da-f]{8}$/, "").endsWith(" " + path);
    return path[0] === "/" && rows.some((row) => row.includes(" 00010000 ") && isAtPath(row));
  } catch {
    return false;
  }
}

/** Removes the socket file at `path` if nothing listens there, and throws if something does. */
export async function removeStale(owner: Named, path: string): Promise<void> {
  try {
    const probed = requireSocket(owner, path);
    const isRefused = await Deno.connect({ transport: "unix", path }).then(
      (conn) => void conn.close(),
      // A server whose backlog is full is alive.
      (error) =>
        errorCode(error) !== "EAGAIN" &&
        (errorCode(error) === "ECONNREFUSED" || Promise.reject(error)),
    );
    // Another server may have replaced the file while this one was asking.
    if (!isRefused || requireSocket(owner, path) !== probed) throw inUse(owner);
    Deno.removeSync(path);
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
  }
}
