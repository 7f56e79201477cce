import { failure, type Named } from "./failure.ts";

/** Returns `value` if it is a whole number from 0 to `most`; otherwise throws `EINVAL`. */
export function checkCount(stream: Named, value: number, name: string, most = Infinity): number {
  // Rounding gives a small integer in place of a float, which would slow the fields it is added to.
  const count = typeof value === "number" ? Math.floor(value) : -1;
  if (count === value && count >= 0 && count <= most) return count;
  throw badCount(stream, value, name, most);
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

function badCount(stream: Named, value: unknown, name: string, most: number): Error {
  const range = most === Infinity ? "that is not negative" : `from 0 to ${most}`;
  const given = typeof value === "number" ? value : `the ${typeof value} ${String(value)}`;
  return failure(stream, "EINVAL", `The ${name} must be a whole number ${range}, not ${given}`);
}
