import { pout } from "../mod.ts";

/** Does a job once. It returns its answer, or a function that gives it after the clock has stopped. */
export type Contender = () => unknown;

/** One job, done by this library and by its peers. */
export interface Job {
  name: string;
  /** How many times faster than the fastest peer this library aims to be. */
  target: number;
  ours: Contender;
  /** A peer that could not be loaded is `undefined`. */
  peers: Record<string, Contender | undefined>;
  /** Shown beside the others, and not compared. */
  baselines?: Record<string, Contender>;
}

/** The answer of one run, and its time. A contender that keeps its own clock returns this. */
export class Timed {
  constructor(readonly answer: unknown, readonly ms: number) {}
}

export const OURS = "@ptypes/core";
const ROUNDS = 7;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The module `name`, or `undefined` where the @std packages are out of reach. */
export function optional<Module>(name: string): Promise<Module | undefined> {
  return import(name).catch(() => undefined);
}

export function contendersOf(job: Job): Record<string, Contender | undefined> {
  return { [OURS]: job.ours, ...job.peers, ...job.baselines };
}

/** Runs a contender once. */
export async function time(run: Contender): Promise<Timed> {
  const start = performance.now();
  const result = await run();
  const ms = performance.now() - start;
  if (result instanceof Timed) return result;
  return new Timed(typeof result === "function" ? await result() : result, ms);
}

/** Runs the contenders in turn, several times, and prints each one's median. */
export async function race(job: Job): Promise<void> {
  const { name, target, peers, baselines = {} } = job;
  const entries = Object.entries(contendersOf(job))
    .map(([name, run]) => ({ name, run, times: [] as number[] }));
  let expected: unknown;
  for (let round = 0; round < ROUNDS; round++) {
    for (const entry of entries) {
      if (entry.run === undefined) continue;
      const { answer, ms } = await time(entry.run);
      entry.times.push(ms);
      if (!(entry.name in baselines) && answer !== (expected ??= answer)) {
        throw new Error(`${name}: ${entry.name} answered ${answer}, not ${expected}`);
      }
    }
  }

  const rivals = entries.filter(({ name, run }) => run && name in peers);
  const fastest = Math.min(...rivals.map(({ times }) => median(times)));
  const ratio = fastest / median(entries[0]!.times);
  pout.putf("\n%s: %.2fx (target %gx%s)\n", name, ratio, target, ratio < target ? ", MISSED" : "");
  for (const entry of entries) {
    if (entry.run) pout.putf("  %-28s %8.1f ms\n", entry.name, median(entry.times));
    else pout.putf("  %-28s     not run\n", entry.name);
  }
}
