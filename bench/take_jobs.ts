import { AsyncInStream, InFile, OutFile } from "../mod.ts";
import type { Job } from "./race.ts";

/** Copies the file at `path` to `copy`, through `take` and without. */
export function takeJobs(path: string, copy: string): Job[] {
  const { size } = Deno.statSync(path);
  const fromFile = (takes: boolean) => (): number => {
    using file = new InFile(path).open();
    using out = new OutFile(copy).open();
    using input = takes ? file.take(size) : file;
    return input.copyTo(out);
  };
  const fromReader = (takes: boolean) => async (): Promise<number> => {
    await using file = await new AsyncInStream(await Deno.open(path)).open();
    using out = new OutFile(copy).open();
    await using input = takes ? file.take(size) : file;
    return await input.copyTo(out);
  };
  // The copy is removed off the clock: emptying a file that was just written waits for the disk.
  const timed = (run: () => number | Promise<number>) => async (): Promise<() => number> => {
    const copied = await run();
    return () => (Deno.removeSync(copy), copied);
  };
  return Object.entries({ "": fromFile, ", asynchronous": fromReader }).map(([kind, run]) => ({
    name: `Copying through take${kind}`,
    target: 0.9,
    ours: timed(run(true)),
    peers: { "copyTo alone": timed(run(false)) },
  }));
}
