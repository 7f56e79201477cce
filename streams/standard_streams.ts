import { requireRuntime, writeStderr, writeStdout } from "./_media/runtime.ts";
import { setBeforeRead, StandardSource } from "./_media/standard_input.ts";
import { opened } from "./_rules/buffer_slot.ts";
import { setBinary } from "./_rules/settings.ts";
import { traitsFor } from "./_support/traits.ts";
import { flushOrReport, STDOUT_NAME } from "./_writing/exit.ts";
import type { Output } from "./_writing/output.ts";
import { IO_CREATED } from "./constants.ts";
import { InStream } from "./in_stream.ts";
import { OutStream } from "./out_stream.ts";
import type { OutOptions } from "./types.ts";

class StandardInput extends InStream {
  #source: StandardSource | undefined;
  #binary = false;

  constructor() {
    super(() => {
      requireRuntime(this, "Standard input");
      // After a seek, the offsets go on from where they were.
      if (this.#source?.isSeeking) return this.#source;
      return this.#source = new StandardSource();
    }, { name: "<stdin>" });
    traitsFor(this).isStandard = true;
  }

  get binary(): boolean {
    return this.#binary;
  }

  set binary(binary: boolean) {
    setBinary(opened(this), binary);
    this.#binary = binary;
  }

  protected override ensureOpen(): void {
    if (!this.active) requireRuntime(this, "Standard input");
    if (this.status === IO_CREATED) this.open();
    super.ensureOpen();
  }
}

class StandardOutput extends OutStream {
  readonly #check: () => void;

  /** Without `writeSync`, the stream discards its output. */
  constructor(name: string, options: OutOptions, writeSync?: (p: Uint8Array) => number) {
    const check = (): void => writeSync && requireRuntime(this, "Standard output");
    super(() => (check(), { writeSync: writeSync ?? ((p) => p.length) }), { ...options, name });
    this.#check = check;
    Object.assign(traitsFor(this), { isStandard: true, isSealed: true });
    // A prompt must show before the program waits for its answer.
    if (name === STDOUT_NAME) setBeforeRead(() => flushOrReport(this));
  }

  override get encoding(): string {
    return super.encoding;
  }

  override set encoding(label: string) {
    this.flush();
    (traitsFor(this).output as Output).setEncoding(label);
  }

  protected override ensureOpen(): void {
    if (!this.active) this.#check();
    if (this.status === IO_CREATED) this.open();
    super.ensureOpen();
  }
}

/**
 * Standard input, as an {@linkcode InStream}. It opens on first use, and flushes {@linkcode pout}
 * before it waits for input. To read a file or standard input alike, call {@linkcode openInput}.
 *
 * While `pin` waits, nothing else runs, and so neither does a signal listener. A program that has
 * one must read standard input with an {@linkcode AsyncInStream}, or it would ignore Ctrl-C.
 *
 * `pin` takes no options, so set its properties before the first byte is consumed.
 * `pin.binary = true` does what {@linkcode InOptions.binary} does. Changing it later is `EINVAL`.
 *
 * If the input is redirected from a regular file, `pin` can seek, and offset 0 is where the program
 * found the file. The first seek beyond the buffer reads to the end of the file once. On a
 * terminal, `pin.seekx(0, IO_CURRENT)` goes on after Ctrl-D.
 *
 * @example Asking for a line
 * ```ts
 * import { pin, pout } from "@ptypes/core/streams";
 *
 * if (Deno.args.includes("--ask")) {
 *   pout.put("Name: ");
 *   pout.putf("Hello, %s\n", pin.line());
 * }
 * ```
 *
 * @example Reading binary data
 * ```ts
 * import { pin, pout } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * pin.binary = true; // The input may start with FF FE, which is then no byte-order mark.
 * assertEquals(pin.binary, true);
 * if (Deno.args.includes("--size")) pout.putf("%d\n", pin.readNumber("u32le"));
 * ```
 */
export const pin: InStream & { binary: boolean } = /* @__PURE__ */ new StandardInput();

/**
 * Standard output, as an {@linkcode OutStream}. It opens on first use.
 *
 * Its `flushEol` is on, so that its lines keep their order with those of `console.log`. When the
 * reader goes away, as `head` does, a write is `EPIPE`. {@linkcode runTool} turns `flushEol` off
 * for speed, and ends the program quietly at `EPIPE`.
 *
 * It waits for a slow reader, even if another process has made the descriptor non-blocking. Its
 * `encoding` can be set between calls, to any that {@linkcode OutOptions.encoding} names.
 *
 * It cannot seek beyond its buffer, even in a file. No runtime tells where the descriptor stands or
 * whether it appends, and `console.log` and other processes move it.
 *
 * @example
 * ```ts
 * import { pout } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * pout.putf("%-8s %5.1f%%\n", "done", 100);
 * assertEquals(pout.flushEol, true);
 * ```
 */
export const pout: OutStream & { encoding: string } = /* @__PURE__ */ new StandardOutput(
  STDOUT_NAME,
  { flushEol: true },
  writeStdout,
);

/**
 * Standard error, as an {@linkcode OutStream} with no buffer. It opens on first use, and its
 * `encoding` can be set between calls.
 *
 * @example
 * ```ts
 * import { perr } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * perr.putf("warning: %d lines skipped\n", 2);
 * assertEquals(perr.bufSize, 0);
 * ```
 */
export const perr: OutStream & { encoding: string } = /* @__PURE__ */ new StandardOutput(
  "<stderr>",
  { bufSize: 0 },
  writeStderr,
);

/**
 * An {@linkcode OutStream} that discards its output. It opens on first use.
 *
 * @example
 * ```ts
 * import { perr, pnull } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const trace = Deno.args.includes("--trace") ? perr : pnull;
 * trace.put("starting\n");
 * assertEquals(trace.tellx(), 9);
 * ```
 */
export const pnull: OutStream = /* @__PURE__ */ new StandardOutput("<null>", { bufSize: 0 });
