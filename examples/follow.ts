// Prints the lines of a file, and then each line that is added to it, as `tail -n +1 -F` does.
// It waits for a file that is missing, and starts again when the file is truncated or replaced.
//
//   deno run --allow-read examples/follow.ts FILE

import { AsyncInStream, perr, pout, runTool, StreamError } from "../mod.ts";

/** So many of the latest bytes are read again, to see that the file still has them. */
const OVERLAP = 1024;

const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 100));

function tell(text: string): void {
  try {
    perr.putf("follow: %s\n", text);
  } catch {
    // The lines go on even if nobody reads the notices.
  }
}

/** Whether `error` can pass by itself. A new log may be missing, or closed to us, for a moment. */
function mayPass(error: unknown): boolean {
  const { NotFound, NotADirectory, PermissionDenied } = Deno.errors;
  return [NotFound, NotADirectory, PermissionDenied].some((kind) => error instanceof kind);
}

async function openWhenThere(path: string): Promise<Deno.FsFile> {
  for (let tries = 0;; tries++) {
    try {
      if (!Deno.statSync(path).isFile) {
        throw new StreamError("EINVAL", `${path} is not a regular file`);
      }
      return Deno.openSync(path);
    } catch (error) {
      if (!mayPass(error)) throw error;
      if (tries === 0) tell(`Waiting for ${path}: ${(error as Error).message}`);
      await pause();
    }
  }
}

/**
 * Whether `path` now names another file that has content. A program goes on writing to its renamed
 * log until it opens the new one, so an empty file does not count yet.
 */
function isReplaced(file: Deno.FsFile, path: string): boolean {
  try {
    const [old, now] = [file.statSync(), Deno.statSync(path)];
    return (now.ino !== old.ino || now.dev !== old.dev) && now.size > 0;
  } catch (error) {
    if (mayPass(error)) return false;
    throw error;
  }
}

/** Yields the bytes of `file` as it grows. It ends when the file is truncated or replaced. */
async function* growth(file: Deno.FsFile, path: string): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(64 * 1024);
  let latest = new Uint8Array();
  while (true) {
    // This is asked before the read, so that the read gets the last lines of the old file.
    const wasReplaced = isReplaced(file, path);
    file.seekSync(-latest.length, Deno.SeekMode.Current);
    const bytes = buffer.subarray(0, await file.read(buffer) ?? 0);
    // The size alone would not show a file that was truncated and has grown again.
    if (latest.some((byte, i) => byte !== bytes[i])) return tell(`${path} was truncated`);
    const added = bytes.slice(latest.length);
    latest = bytes.slice(-OVERLAP);
    if (added.length > 0) yield added;
    else if (wasReplaced) return tell(`${path} was replaced`);
    else await pause();
  }
}

/** Prints whole lines. A half-written line waits for its rest, or for the end of its file. */
async function printLines(source: AsyncIterable<Uint8Array>): Promise<void> {
  const options = { encoding: "utf-8", invalid: "replace", lineEnd: "lf" } as const;
  await using input = await new AsyncInStream(source, options).open();
  // A program that writes on at its old offset leaves zeros at the start of a truncated file.
  await input.skipToken("\0");
  // UTF-16 with a byte-order mark is decoded. Any other text is passed on as it is, valid or not.
  const isWide = input.encoding.startsWith("utf-16");
  while (!await input.atEof()) pout.putLine(isWide ? await input.line() : await input.lineBytes());
}

await runTool(async () => {
  if (Deno.args.length !== 1) throw new StreamError("EINVAL", "Give one file");
  const path = Deno.args[0]!;
  pout.flushEol = true; // The next line may be long in coming.
  while (true) {
    using file = await openWhenThere(path);
    await printLines(growth(file, path));
  }
});
