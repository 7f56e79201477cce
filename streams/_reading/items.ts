/** The step of an iterator that has nothing more. */
export function done(): IteratorReturnResult<undefined> {
  return { done: true, value: undefined };
}
