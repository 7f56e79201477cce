import { checkKeys } from "./_errors/keys.ts";
import { checkOptions } from "./_errors/options.ts";
import { checkBody } from "./_life/settle.ts";
import { exit, isStdoutTerminal, programName } from "./_media/runtime.ts";
import { setBeforeRead } from "./_media/standard_input.ts";
import { flushIfIdle, flushOrReport } from "./_writing/exit.ts";
import { perr, pout } from "./standard_streams.ts";
import { StreamError } from "./stream_error.ts";

/** What a shell shows for a program that the signal SIGPIPE has ended. */
const BROKEN_PIPE = 141;

/**
 * Runs a command-line tool, so that it behaves as `cat` does in a pipeline. It runs `main`, awaits
 * it, and flushes {@linkcode pout}.
 *
 * - Unless standard output is a terminal, `pout` does not flush each line, which is much faster.
 *   Output still goes out before the tool waits for standard input. But what `console.log` prints
 *   then comes out of order, so write only to `pout`.
 * - If the reader of `pout` has gone, as `head` does, the process ends with no message and the code
 *   141.
 * - Any other {@linkcode StreamError} prints one line to standard error, after the output so far.
 *   The process then exits with 1.
 * - Any other error comes out unchanged, after the output so far. So a bug keeps its stack trace.
 *
 * @example A filter
 * ```ts
 * import { openInput, pout, runTool } from "@ptypes/core/streams";
 *
 * await runTool(() => {
 *   using input = openInput("LICENSE", { invalid: "replace" }); // Or pass Deno.args[0].
 *   input.forEachLine((line) => pout.putLine(line.toUpperCase()));
 * }, { name: "upper" });
 * ```
 *
 * @param main The tool. A promise that it returns is awaited.
 * @param options `name` starts the line of an error. By default it is that of the program's file.
 * @returns A promise that resolves once the output has been flushed.
 */
export async function runTool(
  main: () => unknown,
  options: { name?: string | undefined } = {},
): Promise<void> {
  const about = { streamName: "runTool" };
  checkKeys(about, checkOptions(runTool, options), { name: undefined });
  checkBody(about, main);
  const { flushEol } = pout;
  pout.flushEol &&= isStdoutTerminal();
  // If that flush fails, the read does too. So the tool does not wait for input that is of no use.
  const beforeRead = setBeforeRead(() => flushIfIdle(pout));
  try {
    await main();
    if (pout.active) pout.flush();
  } catch (thrown) {
    flushOrReport(pout);
    const error = streamErrorIn(thrown);
    if (error?.code === "EPIPE" && error.stream === pout) exit(BROKEN_PIPE);
    else if (error !== undefined) {
      fail(`${options?.name ?? programName() ?? "error"}: ${error.message}`);
    }
    throw thrown;
  } finally {
    pout.flushEol = flushEol;
    setBeforeRead(beforeRead);
  }
}

/** If `using` has joined several failures of streams into one error, this is the first of them. */
function streamErrorIn(thrown: unknown): StreamError | undefined {
  if (thrown instanceof StreamError) return thrown;
  const { name, error, suppressed } = Object(thrown);
  return name === "SuppressedError" ? streamErrorIn(error) && streamErrorIn(suppressed) : undefined;
}

function fail(line: string): void {
  try {
    perr.putLine(line);
  } finally {
    exit(1);
  }
}
