// The options of an output file. One that is misspelt, or is another library's, would empty the file.

import type { OutFileOptions } from "../types.ts";
import type { Named } from "./failure.ts";
import { checkKeys, type Keys, noSuchOption, plainKey } from "./keys.ts";
import { checkOptions } from "./options.ts";

const FILE_KEYS: Keys = { append: false, createNew: false, mode: 0o644 };

/** The options of an output file as an object. Their C++ form is `append` alone. */
export function fileOptions(
  owner: { readonly name: string },
  options: OutFileOptions | boolean,
): OutFileOptions {
  if (typeof options === "boolean") return { append: options };
  return checkOptions(owner, options, ", or a boolean for append");
}

/** Throws `EINVAL` for a key that asks to open the file in another way than `options` will. */
export function checkFileKeys(owner: Named, options: OutFileOptions): void {
  checkKeys(owner, options, FILE_KEYS);
  const [append, createNew] = [Boolean(options.append), Boolean(options.createNew)];
  for (const key in options) {
    if (key in FILE_KEYS) continue;
    const advice = adviceFor(plainKey(key), (options as Keys)[key], append, createNew);
    if (advice !== undefined) throw noSuchOption(owner, key, advice);
  }
}

/** What to write in place of `key`, unless it is harmless. */
function adviceFor(
  key: string,
  value: unknown,
  append: boolean,
  createNew: boolean,
): string | undefined {
  if (value === undefined) return undefined;
  const unless = (isSo: boolean, advice: string): string | undefined => isSo ? undefined : advice;
  if (key === "flag" || key === "flags") {
    const [way, check] = [append ? "a" : "w", createNew ? "x" : ""];
    const isSame = value === way + check || value === check + way;
    return unless(isSame, 'write append: true for "a", and createNew: true for "x"');
  }
  if (key === "truncate") return unless(!value === append, `write append: ${!value}`);
  if (key === "create") return unless(Boolean(value), "a missing file is always created");
  if (isNear(key, "append")) return unless(Boolean(value) === append, "write append");
  const isOfNew = key === "exclusive" || isNear(key, "createnew");
  return unless(!isOfNew || Boolean(value) === createNew, "write createNew");
}

/** Whether `key` is `name` with one letter added, dropped or changed, or with two swapped. */
function isNear(key: string, name: string): boolean {
  let at = 0;
  while (at < name.length && key[at] === name[at]) at++;
  const [rest, wanted] = [key.slice(at), name.slice(at)];
  return rest.slice(1) === wanted || rest === wanted.slice(1) ||
    rest.slice(1) === wanted.slice(1) || rest === wanted.charAt(1) + wanted[0] + wanted.slice(2);
}
