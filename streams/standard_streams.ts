import { readStdin, writeStderr, writeStdout } from "./_media/runtime.ts";
import { flushOrReport, STDOUT_NAME } from "./_writing/exit.ts";
import { IO_CREATED } from "./constants.ts";
import { InStream } from "./in_stream.ts";
import { OutStream } from "./out_stream.ts";
import type { OutOptions } from "./types.ts";

class StandardInput extends InStream {
  constructor() {
    super({
      readSync(p: Uint8Array): number | null {
        flushOrReport(pout);
        return readStdin(p);
      },
    });
  }

  override get streamName(): string {
    return "<stdin>";
  }

  protected override ensureOpen(): void {
    if (this.status === IO_CREATED) this.open();
    super.ensureOpen();
  }
}

class StandardOutput extends OutStream {
  readonly #name: string;

  constructor(name: string, writeSync: (p: Uint8Array) => number, options: OutOptions) {
    super({ writeSync }, options);
    this.#name = name;
  }

  override get streamName(): string {
    return this.#name;
  }

  protected override ensureOpen(): void {
    if (this.status === IO_CREATED) this.open();
    super.ensureOpen();
  }
}

/**
 * Standard input. It opens on first use, and flushes {@linkcode pout} before it waits.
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
export const pin: InStream = new StandardInput();

/**
 * Standard output. It opens on first use. `flushEol` is on, so that it keeps its order with
 * `console.log`; turn that off for bulk output. When its reader goes away, writes are `EPIPE`.
 *
 * @example
 * ```ts
 * import { pout } from "@ptypes/core/streams";
 *
 * pout.putf("%-8s %5.1f%%\n", "done", 100);
 * ```
 */
export const pout: OutStream = new StandardOutput(STDOUT_NAME, writeStdout, { flushEol: true });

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
export const perr: OutStream = new StandardOutput("<stderr>", writeStderr, { bufSize: 0 });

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
export const pnull: OutStream = new StandardOutput("<null>", (p) => p.length, { bufSize: 0 });
