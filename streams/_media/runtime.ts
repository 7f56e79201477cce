// All that differs between Deno, which is asked first, and the runtimes that have Node's API.

import { descriptorFile } from "./descriptor_file.ts";
import { writeExactly } from "./exact_stdout.ts";
import { blocking } from "./blocking.ts";

/** An open file: the part of `Deno.FsFile` that streams use. */
export interface File {
  readSync(p: Uint8Array): number | null;
  writeSync(p: Uint8Array): number;
  seekSync(offset: number, whence: number): number;
  statSync(): { isFile: boolean; isDirectory: boolean; size: number };
  syncSync(): void;
  close(): void;
}

const deno = globalThis.Deno as typeof Deno | undefined;

export const isWindows: boolean = (deno?.build.os ?? globalThis.process?.platform)
  ?.startsWith("win") ?? false;

const fs = () => process.getBuiltinModule("node:fs");

/** Opens a file to read it, to append to it, or to empty and write it. A `mode` creates it. */
export function openFile(path: string, flags: "r" | "w" | "a", mode?: number): File {
  if (deno === undefined) return descriptorFile(path, flags, mode);
  if (flags === "r") return deno.openSync(path);
  const [append, create] = [flags === "a", mode !== undefined];
  return deno.openSync(path, { write: true, create, append, truncate: !append, mode });
}

/** A permission of Deno's, in a form that needs none of its types. */
interface Need {
  name: "read" | "write" | "net" | "env" | "run" | "sys" | "ffi";
  path?: string;
  host?: string;
}

/** Whether the program has a permission already. It never prompts. */
export function isGranted(need: Need): boolean {
  return deno === undefined || deno.permissions.querySync(need).state === "granted";
}

/** Whether a file's kind can be had without a prompt. Deno counts that as reading it, even if open. */
export function mayStat(path: string): boolean {
  try {
    return isGranted({ name: "read", path });
  } catch {
    // The path is not valid, and opening it says why.
    return false;
  }
}

export function readStdin(p: Uint8Array): number | null {
  return blocking(() => deno ? deno.stdin.readSync(p) : fs().readSync(0, p) || null);
}

export const writeStdout: (p: Uint8Array) => number = deno === undefined
  ? (p) => blocking(() => fs().writeSync(1, p))
  : isWindows
  ? (p) => deno.stdout.writeSync(p)
  : writeExactly;

export function writeStderr(p: Uint8Array): number {
  return blocking(() => deno ? deno.stderr.writeSync(p) : fs().writeSync(2, p));
}

/** Whether `sink` is the runtime's object for standard output or error, which the program shares. */
export function isStandardOutput(sink: object): boolean {
  // Asking for `writable`, or for `process.stdout`, creates it; so first see whether it could be.
  if (sink instanceof WritableStream) {
    return sink === deno?.stdout.writable || sink === deno?.stderr.writable;
  }
  const { fd } = Object(sink) as { fd?: unknown };
  if (fd === 1 || fd === 2) return sink === (fd === 1 ? process.stdout : process.stderr);
  return sink === deno?.stdout || sink === deno?.stderr;
}

/**
 * Calls `listener` whenever the process may be about to end. `isEnding` tells, then and later,
 * whether that is still so: unless `isFinal`, the program may handle an error and go on.
 */
export function onEnding(listener: (isEnding: () => boolean, isFinal: boolean) => void): void {
  if (deno === undefined && globalThis.process?.on !== undefined) {
    return void process.on("exit", () => listener(() => true, true));
  }
  for (const type of ["unload", "error", "unhandledrejection"]) {
    const isFinal = type === "unload";
    globalThis.addEventListener?.(
      type,
      (event) => listener(() => isFinal || event.eventPhase !== Event.NONE, isFinal),
    );
  }
}

/** Makes the exit code a failure, unless it is one already. */
export function failExit(): void {
  if (deno !== undefined) deno.exitCode ||= 1;
  else if (globalThis.process !== undefined) process.exitCode ||= 1;
}
