// `Deno.stdout.writeSync` goes through Rust's line buffer, and flushes that. On a non-blocking
// descriptor it may therefore throw `EAGAIN` after it has taken some bytes, and not say how many.
// With that buffer empty, there is no doubt about these pieces:
//
// - A short one without LF goes into the buffer whole, and only the flush can fail.
// - A long one without LF goes past the buffer, in one system call whose result comes back.
// - So does one that ends in LF, provided that the system takes all of it or none.

import { blocking, isBusy } from "./blocking.ts";

const LF = 0x0a;
const NOTHING = /* @__PURE__ */ new Uint8Array(0);
/** The line buffer has 1024 bytes. The longest piece that surely fits, and one that surely does not. */
const SHORT = 1023, LONG = 8192;
/** The bits of a file's mode that give its type, and two of the types. */
const S_IFMT = 0o170000, S_IFIFO = 0o010000, S_IFSOCK = 0o140000;

/** After this many pieces, or about a megabyte, it pays to learn whether they can be larger. */
const MANY = 512;

/**
 * A "file" is never busy. A "pipe" takes small writes whole, and so does a "local" descriptor, which
 * is a pipe or a Unix socket. A "splitting" one, such as a terminal or TCP, may split any write.
 */
type Kind = "file" | "pipe" | "local" | "splitting";

/**
 * What standard output is. Finding out loads modules, so that is put off for a program that writes
 * only a few lines, unless to a terminal. But it must be known before the program's own output can
 * fill a TCP socket: see `writeFirstLines`.
 */
let kind: Kind | undefined;
let offered = 0;
/** How many pieces have been cut for a "local" descriptor. */
let pieces = 0;

/** A `writeSync` for Deno's standard output that never repeats or drops a byte. */
export function writeExactly(p: Uint8Array): number {
  if (kind === undefined) {
    if (offered === 0 && Deno.stdout.isTerminal()) kind = "splitting";
    else if (p.length > wholeSize() || (offered += p.length) > LONG) kind = learnKind();
  } else if (kind === "local" && p.length > wholeSize() && ++pieces === MANY) {
    if (fileType() === S_IFIFO) kind = "pipe";
  }
  if (kind === "file") return Deno.stdout.writeSync(p);
  blocking(flush);
  const size = p.lastIndexOf(LF, wholeSize() - 1) + 1;
  if (size === 0) return writeInsideLine(p);
  return kind === undefined ? writeFirstLines(p, size) : blocking(() => write(p, size));
}

/** The most bytes that the descriptor takes whole or not at all. */
function wholeSize(): number {
  if (kind === "splitting") return 1;
  if (Deno.build.os !== "linux") return 512;
  return kind === undefined ? SHORT : kind === "pipe" ? 4096 : 2048;
}

function learnKind(): Kind {
  const guess = handleType();
  if (guess === "FILE") return "file";
  if (guess === "PIPE") return "local";
  const type = fileType();
  return type === S_IFSOCK ? "splitting" : type === S_IFIFO ? "pipe" : "file";
}

/** No public call tells a Unix socket from TCP. Without this one, output is only slower. */
function handleType(): string | undefined {
  try {
    const { binding } = process as unknown as {
      binding(name: string): { guessHandleType(fd: number): string };
    };
    return binding("util").guessHandleType(1);
  } catch {
    return undefined;
  }
}

/** It loads `node:fs`, which takes about as long as writing some megabytes. */
function fileType(): number {
  // An old Deno answers false to `isFIFO()` and `isSocket()`, whatever the descriptor is.
  return process.getBuiltinModule("node:fs").fstatSync(1).mode & S_IFMT;
}

/**
 * Writes the first lines, while the kind of the descriptor is unknown. This early, it can be full
 * only if another process has filled it.
 */
function writeFirstLines(p: Uint8Array, size: number): number {
  try {
    return write(p, size);
  } catch (error) {
    if (!isBusy(error)) throw error;
    // If the system took some of the bytes, the rest are in the line buffer, and the flush is busy
    // too. That test is wrong if the reader makes room at this very moment, which is likely only on
    // a TCP socket that is read steadily.
    const isTaken = flushIsBusy();
    kind = learnKind();
    blocking(flush);
    return isTaken ? size : 0;
  }
}

/** Writes some of the bytes before the first LF, and returns their number. */
function writeInsideLine(p: Uint8Array): number {
  // A pipe takes only so much at once, so a search to the end of a huge line would be repeated.
  const head = p.subarray(0, 8 * LONG);
  const end = head.indexOf(LF);
  const size = end < 0 ? head.length : end;
  if (size >= LONG) return blocking(() => write(p, size));
  try {
    return write(p, Math.min(size, SHORT));
  } catch (error) {
    if (!isBusy(error)) throw error;
    blocking(flush);
    return Math.min(size, SHORT);
  }
}

function write(p: Uint8Array, size: number): number {
  return Deno.stdout.writeSync(size < p.length ? p.subarray(0, size) : p);
}

function flush(): void {
  Deno.stdout.writeSync(NOTHING);
}

function flushIsBusy(): boolean {
  try {
    flush();
    return false;
  } catch (error) {
    if (isBusy(error)) return true;
    throw error;
  }
}
