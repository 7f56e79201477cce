// All that differs between Deno, which is asked first, and the runtimes that have Node's API.

import { failure, type Named } from "../_errors/failure.ts";
import { isWindows } from "../_support/system.ts";
import { traitsOf } from "../_support/traits.ts";
import { descriptorFile, type File } from "./descriptor_file.ts";
import { writeExactly } from "./exact_stdout.ts";
import { blocking } from "./blocking.ts";

export type { File };

const deno = /* @__PURE__ */ (() => globalThis.Deno as typeof Deno | undefined)();

export const nodeFs = () => process.getBuiltinModule("node:fs");

/** Throws `ENOTSUP` in a browser, or wherever else there is no system for `what`. */
export function requireRuntime(stream: Named, what: string): void {
  if (deno !== undefined || globalThis.process?.getBuiltinModule !== undefined) return;
  const text = `${what} needs Deno, Bun or Node 22.3 or later, and cannot work in a browser`;
  throw failure(stream, "ENOTSUP", text);
}

/** Opens a file to read it, to append to it, or to empty and write it. A `mode` creates it. */
export function openFile(path: string, flags: "r" | "w" | "a", mode?: number): File {
  requireRuntime({ streamName: path }, "A file");
  if (deno === undefined) return descriptorFile(path, flags, mode);
  if (flags === "r") return deno.openSync(path);
  const [append, create] = [flags === "a", mode !== undefined];
  const options = { write: true, create, append, truncate: !append };
  return deno.openSync(path, mode === undefined ? options : { ...options, mode });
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
  return blocking(() => deno ? deno.stdin.readSync(p) : nodeFs().readSync(0, p) || null);
}

/**
 * If `source` is `Deno.stdin`, gives a twin of it whose pending read can be told to let the process
 * exit. Deno has that switch only under a symbol, and on the original it would hold for every read.
 */
export function twinOfStdin(source: object): (typeof Deno.stdin & { unref(): void }) | undefined {
  if (source !== deno?.stdin) return undefined;
  const { prototype } = source.constructor;
  const key = Object.getOwnPropertySymbols(prototype).find((key) => key.description === "UNREF");
  return key && Object.assign(new prototype.constructor(), { unref: prototype[key] });
}

export function writeStdout(p: Uint8Array): number {
  if (deno === undefined) return blocking(() => nodeFs().writeSync(1, p));
  return isWindows ? deno.stdout.writeSync(p) : writeExactly(p);
}

export function writeStderr(p: Uint8Array): number {
  return blocking(() => deno ? deno.stderr.writeSync(p) : nodeFs().writeSync(2, p));
}

/** Whether `medium` is `pin`, `pout`, `perr` or `pnull`, which the whole program shares. */
export function isStandardStream(medium: object): boolean {
  return traitsOf(Object(medium))?.isStandard === true;
}

/** Whether `sink` is one of those, or the runtime's object for standard output or error. */
export function isStandardOutput(sink: object): boolean {
  if (isStandardStream(sink)) return true;
  // Asking for `writable`, or for `process.stdout`, creates it; so first see whether it could be.
  if (sink instanceof WritableStream) {
    return sink === deno?.stdout.writable || sink === deno?.stderr.writable;
  }
  const { fd } = Object(sink) as { fd?: unknown };
  if (fd === 1 || fd === 2) return sink === globalThis.process?.[fd === 1 ? "stdout" : "stderr"];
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
