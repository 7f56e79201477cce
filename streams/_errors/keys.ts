// Keys of options that would do harm by being ignored. `deno run` checks no types, and nothing
// checks a key in a spread object. Any other key that the library does not know is passed over.

import { isWindows } from "../_support/system.ts";
import { failure, type Named } from "./failure.ts";

/** The names of some options, each with its default. */
export type Keys = Readonly<Record<string, unknown>>;

export const WAIT_KEYS: Keys = { timeout: -1, signal: undefined };
export const IN_KEYS: Keys = {
  bufSize: -1,
  encoding: "utf-8",
  invalid: "throw",
  limit: 256 * 1024 * 1024,
  lineEnd: "any",
  countLines: false,
  binary: false,
  name: undefined,
  autoClose: true,
};
export const OUT_KEYS: Keys = {
  bufSize: -1,
  flushEol: false,
  eol: isWindows ? "\r\n" : "\n",
  encoding: "utf-8",
  name: undefined,
  autoClose: true,
};
export const CALL_KEYS: Keys = { limit: undefined, timeout: undefined, signal: undefined };

/**
 * Throws `EINVAL` for one of `keys` in another letter case or with `_`, unless its value is what
 * holds anyway.
 */
export function checkKeys(owner: Named, options: object, keys: Keys): void {
  for (const key in options) if (!(key in keys)) checkStranger(owner, options as Keys, keys, key);
}

/** `key` in lower case, without `_`. */
export function plainKey(key: string): string {
  return key.toLowerCase().replaceAll("_", "");
}

/** The error for an option that does not exist. `advice` says what does. */
export function noSuchOption(owner: Named, key: string, advice: string): Error {
  return failure(owner, "EINVAL", `There is no option ${key}; ${advice}`);
}

function checkStranger(owner: Named, options: Keys, keys: Keys, key: string): void {
  // A socket gives all its options to both its input and its output. So a key that belongs to
  // another kind of stream is common, and must pass quickly.
  if (key in WAIT_KEYS || key in IN_KEYS || key in OUT_KEYS) return;
  const plain = plainKey(key);
  const meant = Object.keys(keys).find((name) => name.toLowerCase() === plain);
  if (meant === undefined) return;
  const value = options[key];
  if (value === undefined || value === (options[meant] ?? keys[meant])) return;
  throw noSuchOption(owner, key, `write ${meant}`);
}
