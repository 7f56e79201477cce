import { addStandardStream, requireRuntime, writeStderr, writeStdout } from "./_media/runtime.ts";
import { StandardSource } from "./_media/standard_input.ts";
import { opened } from "./_rules/buffer_slot.ts";
import { setBinary } from "./_rules/settings.ts";
import { flushOrReport, STDOUT_NAME } from "./_writing/exit.ts";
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
      // Once it seeks, the descriptor is at the end, and only the source knows the position.
      if (this.#source?.isSeeking) return this.#source;
      return this.#source = new StandardSource(() => flushOrReport(pout));
    }, { name: "<stdin>" });
    addStandardStream(this);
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

  /** Without `writeSync`, it discards. */
  constructor(name: string, options: OutOptions, writeSync?: (p: Uint8Array) => number) {
    const check = (): void => writeSync && requireRuntime(this, "Standard output");
    super(() => (check(), { writeSync: writeSync ?? ((p) => p.length) }), { ...options, name });
    this.#check = check;
    addStandardStream(this);
  }

  protected override ensureOpen(): void {
    if (!this.active) this.#check();
    if (this.status === IO_CREATED) this.open();
    super.ensureOpen();
  }
}

/**
 * Standard input. It opens on first use, and flushes {@linkcode pout} before it waits.
 *
 * Redirected from a regular file it can seek, and its first seek beyond the buffer reads the file
 * once. Set `pin.binary = true` before the first byte is consumed, and no byte-order mark is looked
 * for, as with the option `binary`. On a terminal, `pin.seekx(0, IO_CURRENT)` goes on after Ctrl-D.
 *
 * @example
 * ```ts
 * import { pin, pout } from "@ptypes/core/streams";
 *
 * if (Deno.args.includes("--ask")) {
 *   pout.put("Name: ");
 *   pout.putf("Hello, %s\n", pin.line());
 * }
 * ```
 */
export const pin: InStream & { binary: boolean } = /* @__PURE__ */ new StandardInput();

/**
 * Standard output. It opens on first use. `flushEol` is on, so that it keeps its order with
 * `console.log`; turn that off for bulk output. When its reader goes away, writes are `EPIPE`.
 * It cannot seek beyond its buffer, even in a file. A stream that wraps it leaves it open.
 *
 * @example
 * ```ts
 * import { pout } from "@ptypes/core/streams";
 *
 * pout.putf("%-8s %5.1f%%\n", "done", 100);
 * ```
 */
export const pout: OutStream = /* @__PURE__ */ new StandardOutput(
  STDOUT_NAME,
  { flushEol: true },
  writeStdout,
);

/**
 * Standard error, unbuffered. It opens on first use.
 *
 * @example
 * ```ts
 * import { perr } from "@ptypes/core/streams";
 *
 * perr.putf("warning: %d lines skipped\n", 2);
 * ```
 */
export const perr: OutStream = /* @__PURE__ */ new StandardOutput(
  "<stderr>",
  { bufSize: 0 },
  writeStderr,
);

/**
 * A stream that discards what it is given. It opens on first use.
 *
 * @example
 * ```ts
 * import { perr, pnull } from "@ptypes/core/streams";
 *
 * const trace = Deno.args.includes("--trace") ? perr : pnull;
 * trace.putLine("starting");
 * ```
 */
export const pnull: OutStream = /* @__PURE__ */ new StandardOutput("<null>", { bufSize: 0 });
