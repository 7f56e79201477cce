// The loops over an asynchronous stream's lines, fields and messages.

import type { Named } from "../_errors/failure.ts";
import { DONE, isThenable } from "../_support/promises.ts";
import { resultOf } from "../_life/call_queue.ts";
import { checkHandler, isEnd, type Next, stepOf } from "../_rules/items.ts";

/** The two ways to get an item. Each item is a call of its own, so others can come between. */
export interface Items<T> {
  /** An attempt at once, as for the call queue. It is `undefined` unless the call's turn has come. */
  atHand(): Next<T> | undefined;
  inTurn(): Promise<IteratorResult<T>>;
  /** The opening that the items come from now. */
  opening(): { isInterrupted: boolean };
}

export function iterate<T>(items: Items<T>): AsyncIterableIterator<T> {
  const iterator = { next: () => nextOf(items), [Symbol.asyncIterator]: () => iterator };
  return iterator;
}

/** Hands each item to `handle`. It awaits only for `handle`, or for an item that is not at hand. */
export async function forEach<T>(
  stream: Named,
  items: Items<T>,
  handle: (item: T) => unknown,
): Promise<void> {
  checkHandler(stream, handle);
  for (let step = await items.inTurn(); !step.done;) {
    const opening = items.opening(), wasInterrupted = opening.isInterrupted;
    const work = handOver(step.value, items, handle);
    // Nothing else has run meanwhile, so a `cancel()` was the handler's own way to end the loop.
    opening.isInterrupted = wasInterrupted;
    if (work !== undefined) await work;
    step = await (work === undefined ? items.inTurn() : nextOf(items));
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

/** Hands over `item` and those at hand after it, until `handle` returns a promise, which it gives. */
function handOver<T>(
  item: T,
  items: Items<T>,
  handle: (item: T) => unknown,
): PromiseLike<unknown> | undefined {
  for (;;) {
    const result = handle(item);
    if (result !== DONE && isThenable(result)) return result;
    const next = items.atHand();
    if (next === undefined || isEnd(next)) return undefined;
    item = resultOf(next);
  }
}
