// Items, one after another. Iterators are written by hand: a generator is slower, and is over once it
// has thrown.

import { failure, type Named } from "../_errors/failure.ts";
import { isStrayPromise } from "../_support/promises.ts";

/** What a rule for the items of an iterator gives when there are no more. */
export const END: unique symbol = /* @__PURE__ */ Symbol("end");

/** An item, or the end. */
export type Next<T> = T | typeof END;

export function isEnd<T>(next: Next<T>): next is typeof END {
  // V8 makes a call to compare a string with a symbol, so the cheap `typeof` comes first.
  return typeof next === "symbol" && next === END;
}

/** The step of an iterator. With this order of fields, a promise need not look for a `then` in it. */
export function stepOf<T>(next: Next<T>): IteratorResult<T> {
  const done = isEnd(next);
  return { value: done ? undefined : next, done } as IteratorResult<T>;
}

export function iterator<T>(next: () => Next<T>): IterableIterator<T> {
  // What every built-in iterator inherits: `Symbol.iterator`, and helpers such as `map`.
  const inherited = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  return Object.assign(Object.create(inherited), { next: () => stepOf(next()) });
}

/** Like `iterator`, but over for good at its end or when it is left, as a generator is. */
export function oneUseIterator<T>(next: () => Next<T>): IterableIterator<T> {
  let isOver = false;
  const leave = (value: unknown): IteratorResult<T> => (isOver = true, { value, done: true });
  const step = (): Next<T> => {
    const item = isOver ? END : next();
    isOver = isEnd(item);
    return item;
  };
  return Object.assign(iterator(step), {
    return: leave,
    throw(error: unknown): never {
      throw leave(error).value;
    },
  });
}

/** Throws `EINVAL` unless `handle` is a function. */
export function checkHandler(stream: Named, handle: unknown): void {
  if (typeof handle !== "function") throw failure(stream, "EINVAL", "A handler must be a function");
}

/** Hands each item of a synchronous stream to `handle`. */
export function forEach<T>(stream: Named, next: () => Next<T>, handle: (item: T) => unknown): void {
  checkHandler(stream, handle);
  for (let item = next(); !isEnd(item); item = next()) {
    if (!isStrayPromise(handle(item))) continue;
    const text =
      "A synchronous stream cannot wait for the promise of a handler; use an AsyncInStream";
    throw failure(stream, "EINVAL", text);
  }
}
