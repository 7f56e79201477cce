// The protected members of the stream classes, as the private classes that serve them see those.
// Going through them keeps the overrides of a user's subclass in force.

import type { Named } from "../_errors/failure.ts";
import type { StreamError } from "../stream_error.ts";
import type { Attempt, CallOptions } from "./call_queue.ts";

/** The members of `StreamBase`. */
export interface Hooks extends Named {
  cancelled: boolean;
  readonly active: boolean;
  readonly isSpent: boolean;
  readonly bufSize: number;
  readonly error: StreamError | undefined;
  readonly onStatus: unknown;
  readonly readSizes: { least: number; most: number };
  ensureOpen(): void;
  setStatus(code: number): void;
  markOpening(): void;
  markOpened(): void;
  markClosed(): void;
  fail(error: unknown): StreamError;
  defer(error: unknown): void;
  quietly(step: () => void): void;
  throwDeferred(): void;
}

/** The members of `AsyncIOBase`. */
export interface AsyncHooks extends Hooks {
  readonly timeout: number;
  close(): Promise<void>;
  cancel(): Promise<void>;
  call<T>(attempt: Attempt<T>, options?: CallOptions<T>): Promise<T>;
  doOpen(signal: AbortSignal): Promise<void> | undefined;
  drain(): Promise<void> | undefined;
  release(reason: Error): unknown;
  demand(): void;
  giveUp(): void;
}

/** `stream`, with its protected members in sight. */
export function hooksOf<Members extends Hooks = AsyncHooks>(stream: Named): Members {
  return stream as Members;
}
