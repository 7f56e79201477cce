import { failure, type Named } from "./failure.ts";

/** Returns `value` if it is a whole number from 0 to `most`; otherwise throws `EINVAL`. */
export function checkCount(stream: Named, value: number, name: string, most = Infinity): number {
  // This gives a small integer in place of a float, which would slow the fields it is added to.
  const small = typeof value === "number" ? value | 0 : -1;
  return small === value && small >= 0 && small <= most
    ? small
    : checkLarge(stream, value, name, most);
}

/** Returns `value` if it is one of `allowed`; otherwise throws `EINVAL`. */
export function checkChoice<T>(stream: Named, value: T, name: string, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  const choices = allowed.map((choice) => JSON.stringify(choice)).join(" or ");
  throw failure(stream, "EINVAL", `The ${name} must be ${choices}, not ${JSON.stringify(value)}`);
}

/** The part of `buf` that a call with this `count` uses. */
export function checkBuffer(stream: Named, buf: Uint8Array, count?: number): Uint8Array {
  if (!(buf instanceof Uint8Array)) {
    throw failure(stream, "EINVAL", "The buffer must be a Uint8Array");
  }
  return count === undefined
    ? buf
    : buf.subarray(0, checkCount(stream, count, "count", buf.length));
}

function checkLarge(stream: Named, value: unknown, name: string, most: number): number {
  if (typeof value === "number" && value >= 0 && value <= most && Math.floor(value) === value) {
    return value;
  }
  const range = most === Infinity ? "that is not negative" : `from 0 to ${most}`;
  const given = typeof value === "number" ? value : `the ${typeof value} ${String(value)}`;
  throw failure(stream, "EINVAL", `The ${name} must be a whole number ${range}, not ${given}`);
}
