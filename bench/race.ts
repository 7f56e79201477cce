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

const ROUNDS = 7;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The module `name`, or `undefined` where the @std packages are out of reach. */
export function optional<Module>(name: string): Promise<Module | undefined> {
  return import(name).catch(() => undefined);
}

/** Runs the contenders in turn, several times, and prints each one's median. */
export async function race({ name, target, ours, peers, baselines = {} }: Job): Promise<void> {
  const entries = Object.entries<Contender | undefined>({
    "@ptypes/core": ours,
    ...peers,
    ...baselines,
  })
    .map(([name, run]) => ({ name, run, times: [] as number[] }));
  let expected: unknown;
  for (let round = 0; round < ROUNDS; round++) {
    for (const entry of entries) {
      if (entry.run === undefined) continue;
      const start = performance.now();
      const result = await entry.run();
      entry.times.push(performance.now() - start);
      const answer = typeof result === "function" ? await result() : result;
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
