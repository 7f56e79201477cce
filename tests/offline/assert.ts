// The part of @std/assert that the tests use, over node:assert.
import node from "node:assert/strict";

// deno-lint-ignore no-explicit-any
type ErrorClass<E> = abstract new (...args: any[]) => E;

export function assert(value: unknown, message?: string): asserts value {
  node.ok(value, message ?? "Expected a true value");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  try {
    node.deepEqual(actual, expected);
  } catch (error) {
    if (message) (error as Error).message = `${message}: ${(error as Error).message}`;
    throw error;
  }
}

export function assertNotEquals<T>(actual: T, expected: T): void {
  node.notDeepEqual(actual, expected);
}

export function assertStrictEquals<T>(actual: unknown, expected: T): void {
  node.equal(actual, expected);
}

export function assertLess(actual: number, bound: number): void {
  node.ok(actual < bound, `Expected ${actual} < ${bound}`);
}

export function assertMatch(actual: string, pattern: RegExp): void {
  node.match(actual, pattern);
}

export function assertStringIncludes(actual: string, part: string): void {
  node.ok(actual.includes(part), `Expected "${actual}" to include "${part}"`);
}

export function assertInstanceOf<E>(value: unknown, type: ErrorClass<E>): asserts value is E {
  node.ok(value instanceof type, `Expected a ${type.name}, not ${Deno.inspect(value)}`);
}

function checked<E extends Error>(error: unknown, type: ErrorClass<E>, part = ""): E {
  assertInstanceOf(error, type);
  assertStringIncludes(error.message, part);
  return error;
}

export function assertThrows<E extends Error>(
  fn: () => unknown,
  type: ErrorClass<E>,
  part?: string,
): E {
  try {
    fn();
  } catch (error) {
    return checked(error, type, part);
  }
  node.fail("Expected the function to throw");
}

export function assertRejects<E extends Error>(
  fn: () => Promise<unknown>,
  type: ErrorClass<E>,
  part?: string,
): Promise<E> {
  return fn().then(() => node.fail("Expected a rejection"), (error) => checked(error, type, part));
}
