// Iterators are written by hand: a generator is slower, and is over once it has thrown.

/** What every built-in iterator inherits: `Symbol.iterator`, and helpers such as `map`. */
const ITERATOR: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()));

/** The step of an iterator. With this order of fields, a promise need not look for a `then` in it. */
export function item<T>(value: T): IteratorYieldResult<T> {
  return { value, done: false };
}

/** The step of an iterator that has nothing more. */
export function done(): IteratorReturnResult<undefined> {
  return { value: undefined, done: true };
}

export function iterator<T>(next: () => IteratorResult<T>): IterableIterator<T> {
  return Object.assign(Object.create(ITERATOR), { next });
}

export function asyncIterator<T>(next: () => Promise<IteratorResult<T>>): AsyncIterableIterator<T> {
  const iterator = { next, [Symbol.asyncIterator]: () => iterator };
  return iterator;
}
