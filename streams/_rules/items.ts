// Iterators are written by hand: a generator is slower, and is over once it has thrown.

/** What every built-in iterator inherits: `Symbol.iterator`, and helpers such as `map`. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()));

/** What a rule for the items of an iterator gives when there are no more. */
export const END: unique symbol = Symbol("end");

/** An item, or the end. */
export type Next<T> = T | typeof END;

/** The step of an iterator. With this order of fields, a promise need not look for a `then` in it. */
export function stepOf<T>(next: Next<T>): IteratorResult<T> {
  // To compare a string with a symbol is a call, and to ask its type is not.
  const done = typeof next === "symbol" && next === END;
  return { value: done ? undefined : next, done } as IteratorResult<T>;
}

export function iterator<T>(next: () => Next<T>): IterableIterator<T> {
  return Object.assign(Object.create(ITERATOR), { next: () => stepOf(next()) });
}

export function asyncIterator<T>(next: () => Promise<IteratorResult<T>>): AsyncIterableIterator<T> {
  const iterator = { next, [Symbol.asyncIterator]: () => iterator };
  return iterator;
}
