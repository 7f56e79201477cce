// The loops over an asynchronous stream's lines, fields and messages.

import type { Named } from "../_errors/failure.ts";
import { checkHandler, isEnd, isThenable, type Next, stepOf } from "../_rules/items.ts";
import { resultOf } from "./call_queue.ts";
import { Pace } from "./pace.ts";

/** The two ways to get an item. Each item is a call of its own, so others can come between. */
export interface Items<T> {
  /** An attempt at once, as for the call queue. It is `undefined` unless the call's turn has come. */
  atHand(): Next<T> | undefined;
  inTurn(): Promise<IteratorResult<T>>;
}

export function iterate<T>(items: Items<T>): AsyncIterableIterator<T> {
  const iterator = { next: () => nextOf(items), [Symbol.asyncIterator]: () => iterator };
  return iterator;
}

/** Hands each item to `handle`. It awaits only for input, for `handle`, or to give others a turn. */
export async function forEach<T>(
  stream: Named,
  items: Items<T>,
  handle: (item: T) => unknown,
): Promise<void> {
  checkHandler(stream, handle);
  const pace = new Pace();
  for (let step = await items.inTurn(); !step.done; step = await nextOf(items)) {
    const pause = handOver(step.value, items, handle, pace);
    if (pause !== undefined) await pause;
  }
}

function nextOf<T>(items: Items<T>): Promise<IteratorResult<T>> {
  try {
    const next = items.atHand();
    return next === undefined ? items.inTurn() : Promise.resolve(stepOf(resultOf(next)));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** Hands over `item` and those at hand after it. Returns what to await before the next, if anything. */
function handOver<T>(
  item: T,
  items: Items<T>,
  handle: (item: T) => unknown,
  pace: Pace,
): PromiseLike<unknown> | undefined {
  for (;;) {
    const result = handle(item);
    const turn = pace.step();
    if (isThenable(result)) return turn === undefined ? result : Promise.all([result, turn]);
    const next = turn === undefined ? items.atHand() : undefined;
    if (next === undefined || isEnd(next)) return turn;
    item = resultOf(next);
  }
}
