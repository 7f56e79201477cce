// Connecting to a name that has several addresses, where the runtime does not do that well. Node and
// Bun give up each address after 250 ms, and Deno before 2.9 tries only the first.

import { errorCode, ignore, isGranted, type Named, sleep } from "../../streams/_internal.ts";
import { isAllowed } from "../_addresses/address.ts";
import { lookUp } from "../_addresses/look_up.ts";
import { isDenoAtLeast } from "../_runtime/deno_network.ts";
import type { Conn } from "../types.ts";

/** The milliseconds for which one address is tried alone, as RFC 8305 advises. */
const HEAD_START = 250;

/** Connects to a name or an address, and stops if it can when `signal` aborts. */
type Dial = (host: string, signal: AbortSignal) => Promise<Conn>;

/** Connects to whichever address of `name` answers first. A slow one stays in the race. */
export async function connectToAny(
  owner: Named,
  name: string,
  port: number,
  dial: Dial,
  signal: AbortSignal,
): Promise<Conn> {
  if (typeof Deno !== "undefined" && isDenoAtLeast(9, 0)) return await dial(name, signal);
  const race = new AbortController();
  const either = AbortSignal.any([signal, race.signal]);
  const attempts: Promise<Conn>[] = [];
  let winner: Conn | undefined;
  try {
    for await (const host of hostsOf(owner, name, port)) {
      signal.throwIfAborted();
      const attempt = dial(host, either);
      attempts.push(attempt);
      const outcomes = [Promise.any(attempts), attempt, sleep(HEAD_START, either)];
      winner = await Promise.race(outcomes.map((each) => each.catch(ignore))) ?? undefined;
      if (winner !== undefined) return winner;
    }
    return winner = await Promise.any(attempts).catch(({ errors }: AggregateError) => {
      // An address that refused says more than one that is out of reach.
      throw errors.find((error) => errorCode(error) === "ECONNREFUSED") ?? errors[0];
    });
  } finally {
    race.abort();
    for (const attempt of attempts) attempt.then((conn) => conn === winner || conn.close(), ignore);
  }
}

/** What to try, in order. The two families take turns, so that a broken one costs little. */
async function* hostsOf(owner: Named, name: string, port: number): AsyncGenerator<string> {
  // On Deno the name goes first, since a program may be allowed that and none of its addresses.
  const isDeno = typeof Deno !== "undefined";
  if (isDeno) yield name;
  if (!isGranted({ name: "net", host: name })) return;
  const ips = await lookUp(owner, name, port).catch((error) => isDeno ? [] : Promise.reject(error));
  // Deno has tried one of them, and does not tell which.
  if (isDeno && ips.length === 1) return;
  const [first, second] = [true, false].map((isFirst) =>
    ips.filter(({ family }) => (family === ips[0]!.family) === isFirst)
  );
  const order = ips.flatMap((_, i) => [first![i] ?? [], second![i] ?? []].flat());
  for (const ip of order) if (isAllowed(ip, port)) yield ip.toString();
}
