import { abridge } from "../../format/_internal.ts";
import { isThenable } from "../_support/promises.ts";
import { failure, type Named } from "./failure.ts";

/** Returns `value` if it is a whole number from 0 to `most`; otherwise throws `EINVAL`. */
export function checkCount(stream: Named, value: number, name: string, most = Infinity): number {
  // This gives a small integer in place of a float, which would slow the fields it is added to.
  const small = typeof value === "number" ? value | 0 : -1;
  return small === value && small >= 0 && small <= most
    ? small
    : checkLarge(stream, value, name, most);
}

/** A count of bytes as a number, still to be checked. A length of 64 bits comes as a `bigint`. */
export function asNumber(count: number | bigint): number {
  return typeof count === "bigint" ? Number(count) : count;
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
    throw failure(stream, "EINVAL", `The buffer must be a Uint8Array, ${mistake(buf)}`);
  }
  return count === undefined
    ? buf
    : buf.subarray(0, checkCount(stream, count, "count", buf.length));
}

/** Returns `signal` if it is one, and nothing for `null`, as `fetch` does. All else is `EINVAL`. */
export function checkSignal(stream: Named, signal: unknown): AbortSignal | undefined {
  if (signal === undefined || signal === null) return undefined;
  const { aborted, addEventListener, signal: inner } = Object(signal);
  if (typeof aborted === "boolean" && typeof addEventListener === "function") {
    return signal as AbortSignal;
  }
  const what = inner ? "not its controller; give controller.signal" : mistake(signal);
  throw failure(stream, "EINVAL", `The signal must be an AbortSignal, ${what}`);
}

/** The end of a message about the wrong argument `value`: what it is, and what to do if that is clear. */
export function mistake(value: unknown): string {
  if (value === undefined) return "but none was given";
  if (value === null || typeof value === "number") return `not ${value}`;
  if (isThenable(value)) return "not a promise; await it first";
  if (typeof value === "function") return "not a function";
  if (typeof value !== "object") return `not the ${typeof value} ${abridge(String(value))}`;
  if ("limit" in value) return "not an object; give the limit itself, as in line(80) or lines(80)";
  return `not an object of the class ${value.constructor?.name ?? "Object"}`;
}

function checkLarge(stream: Named, value: unknown, name: string, most: number): number {
  if (typeof value === "number" && value >= 0 && value <= most && Math.floor(value) === value) {
    return value;
  }
  const range = most === Infinity ? "that is not negative" : `from 0 to ${most}`;
  const advice = typeof value === "string" ? "; convert it with Number()" : "";
  const text = `The ${name} must be a whole number ${range}, ${mistake(value)}${advice}`;
  throw failure(stream, "EINVAL", text);
}
