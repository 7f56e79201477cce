import { failure, type Named } from "../../streams/_internal.ts";

export function isBun(): boolean {
  return "Bun" in globalThis;
}

let minor: number | undefined;

/** Whether this is a Bun before 1.`least`. */
export function isBunBefore(least: number): boolean {
  minor ??= Number(/^1\.(\d+)/.exec(globalThis.process?.versions?.bun ?? "")?.[1] ?? Infinity);
  return minor < least;
}

/** Whether this is a Bun that stops reading a socket once the output has ended. */
export function isOldBun(): boolean {
  return isBunBefore(4);
}

/** `ENOTSUP`. `what` begins the sentence. */
export function needsNewerBun(owner: Named, what: string): Error {
  const text = `${what} Bun 1.4 or later; run "bun upgrade"`;
  return failure(owner, "ENOTSUP", text);
}
