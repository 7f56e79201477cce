/** What `step` gives, or else what `recover` makes of its failure: at once, unless that is a promise. */
export function orElse<T>(
  step: () => T | Promise<T>,
  recover: (error: unknown) => T | Promise<T>,
): T | Promise<T> {
  let result;
  try {
    result = step();
  } catch (error) {
    return recover(error);
  }
  return result instanceof Promise ? result.catch(recover) : result;
}
