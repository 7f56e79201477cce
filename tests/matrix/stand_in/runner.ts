// `Deno.test`. The tests of a file run in order, and each outcome is printed as a line of JSON. A
// test that leaves a socket open fails, and the process must end by itself.

import fs from "node:fs";
import process from "node:process";
import { setTimeout as delay } from "node:timers/promises";
import { inspect } from "node:util";

const MOST_MS = 30_000;

interface Definition {
  name: string;
  ignore?: boolean;
  fn(): unknown;
}

export interface Outcome {
  name: string;
  /** A test is ignored if this machine lacks what it needs, and skipped if the plan says so. */
  result: "passed" | "failed" | "ignored" | "skipped";
  why?: string;
  ms?: number;
}

let queue: Promise<unknown> = delay(0);

export function test({ name, ignore, fn }: Definition): void {
  const { skipped, filter } = JSON.parse(process.env.MATRIX_CHOICE!);
  if (!name.includes(filter)) return;
  queue = queue.then(async () => {
    const outcome = ignore || skipped.includes(name)
      ? { result: ignore ? "ignored" : "skipped" }
      : await attempt(fn);
    process.stdout.write(`${JSON.stringify({ name, ...outcome })}\n`);
  });
}

async function attempt(fn: () => unknown): Promise<Omit<Outcome, "name">> {
  const before = openSockets(), start = performance.now();
  const late = Promise.withResolvers<never>();
  const timer = setTimeout(() => late.reject(new Error(`Not done after ${MOST_MS} ms`)), MOST_MS);
  try {
    await Promise.race([fn(), late.promise]);
    const leaks = (): number => openSockets().filter((name) => !before.includes(name)).length;
    for (let tries = 0; leaks() > 0; tries++) {
      if (tries === 200) throw new Error(`${leaks()} sockets were left open`);
      await delay(10);
    }
    return { result: "passed", ms: Math.round(performance.now() - start) };
  } catch (error) {
    return { result: "failed", why: inspect(error) };
  } finally {
    clearTimeout(timer);
  }
}

/** Only Linux lists them. */
function openSockets(): string[] {
  if (process.platform !== "linux") return [];
  return fs.readdirSync("/proc/self/fd").flatMap((fd) => {
    try {
      return fs.readlinkSync(`/proc/self/fd/${fd}`).match(/^socket:.*/) ?? [];
    } catch {
      // This was the descriptor of the listing.
      return [];
    }
  });
}
