// All that differs between Deno, which is asked first, and the runtimes that have Node's API.

import { failure, type Named } from "../_errors/failure.ts";
import { isWindows } from "../_support/system.ts";
import { traitsOf } from "../_support/traits.ts";
import { descriptorFile, type File, type Flags } from "./descriptor_file.ts";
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

/** Opens a file. A `mode` creates it. */
export function openFile(path: string, flags: Flags, mode?: number): File {
  requireRuntime({ streamName: path }, "A file");
  if (deno === undefined) return descriptorFile(path, flags, mode);
  if (flags === "r") return deno.openSync(path);
  const [append, create] = [flags.startsWith("a"), mode !== undefined];
  const options = {
    write: true,
    create,
    append,
    truncate: !append,
    createNew: flags.endsWith("x"),
  };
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

/** Whether `source` is `Deno.stdin`. */
export function isDenoStdin(source: object): boolean {
  return source === deno?.stdin;
}

/** Whether `source` is that, or `process.stdin`. Asking for the latter creates it. */
export function isStandardInput(source: object): boolean {
  return isDenoStdin(source) || (Object(source).fd === 0 && source === globalThis.process?.stdin);
}

/** Standard input, with a switch for whether a pending read keeps the process alive. */
interface SwitchedStdin {
  read(p: Uint8Array): Promise<number | null>;
  ref(): void;
  unref(): void;
}

let twin: SwitchedStdin | undefined;

/**
 * A twin of `Deno.stdin`. Deno has that switch only under symbols, and on the original it would hold
 * for every read. Without them, a pending read always keeps the process alive.
 */
export function twinOfStdin(): SwitchedStdin {
  if (twin !== undefined) return twin;
  const { stdin } = deno!, { prototype } = stdin.constructor;
  const [ref, unref] = ["REF", "UNREF"].map((name) =>
    Object.getOwnPropertySymbols(prototype).find((key) => key.description === name)
  );
  return twin = ref && unref
    ? Object.assign(new prototype.constructor(), { ref: prototype[ref], unref: prototype[unref] })
    : { read: (p) => stdin.read(p), ref() {}, unref() {} };
}

export function isStdoutTerminal(): boolean {
  if (deno !== undefined) return deno.stdout.isTerminal();
  return globalThis.process?.getBuiltinModule?.("node:tty").isatty(1) ?? false;
}

/** The name of the program's main file, without its folder and extension. */
export function programName(): string | undefined {
  const path = deno === undefined ? globalThis.process?.argv[1] : deno.mainModule;
  return path?.startsWith("data:") ? undefined : /([^\\/]+?)(?:\.\w+)?$/.exec(path ?? "")?.[1];
}

/** Ends the process, if there is one. */
export function exit(code: number): void {
  if (deno !== undefined) deno.exit(code);
  else globalThis.process?.exit(code);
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
