// This library's streams as the source or sink of an asynchronous one.

import { mistake } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { isThenable } from "../_support/promises.ts";
import { lifecycleOf } from "../_life/lifecycle.ts";
import { traitsFor, traitsOf } from "../_support/traits.ts";
import type { Cursor } from "../cursor.ts";
import { StreamBase } from "../stream_base.ts";
import type { WaitOptions } from "../types.ts";
import type { Medium } from "./seek.ts";

/** A stream of either kind, or a socket. */
export interface Inner extends StreamBase, Partial<Disposable & AsyncDisposable> {
  active: boolean;
  cancel(): unknown;
}

export interface InnerSource extends Inner {
  read(p: Uint8Array): Promise<number | null>;
  parse(parser: (input: Cursor) => unknown, options: WaitOptions): Promise<unknown>;
}

export interface InnerSink extends Inner {
  write(p: Uint8Array): number | Promise<number>;
  flush(): unknown;
}

export function isInner(medium: unknown): medium is Inner {
  return medium instanceof StreamBase;
}

/** Gives `outer` the name of what it wraps, unless it has one of its own. */
export function inheritName(outer: Named, name: string): void {
  const traits = traitsFor(outer);
  if (traits.name !== undefined && !traits.isNameInherited) return;
  traits.isNameInherited = true;
  traits.name = name;
}

/** Gives `medium` once it is open, if it is a stream. `signal` cancels the opening. */
export function whenOpen<T>(medium: T | PromiseLike<T>, signal: AbortSignal): T | Promise<T> {
  if (isThenable(medium)) return Promise.resolve(medium).then((given) => whenOpen(given, signal));
  if (!isInner(medium)) return medium;
  medium.active = true;
  traitsFor(medium).wrapper = signal;
  return medium.active && !lifecycleOf(medium)?.latest?.isStarting
    ? medium
    : awaitOpening(medium, signal).then(() => medium);
}

/** Gives `medium` to a synchronous stream, which needs its `method`. A stream is opened if need be. */
export function openSync<T>(
  outer: Named & { readonly active: boolean },
  medium: T,
  method: "readSync" | "writeSync",
): T {
  if (typeof Object(medium)[method] !== "function") throw notSynchronous(outer, medium, method);
  if (!isInner(medium)) return medium;
  medium.active = true;
  traitsFor(medium).wrapper = outer;
  return medium;
}

/** Whether a stream that wraps `inner` is open. */
export function isWrapped(inner: object): boolean {
  const wrapper = traitsOf(inner)?.wrapper;
  return wrapper instanceof AbortSignal ? !wrapper.aborted : wrapper?.active === true;
}

function notSynchronous(outer: Named, medium: unknown, method: string): Error {
  const [kind, other] = method === "readSync" ? ["source", "In"] : ["sink", "Out"];
  const advice = typeof medium === "string" || medium instanceof URL
    ? `for a path, use an ${other}File`
    : `for a web stream, a Node stream or a socket, use an Async${other}Stream`;
  const text = `The ${kind} of an ${other}Stream must be an object with ${method}, ${
    mistake(medium)
  }; ${advice}`;
  return failure(outer, "EINVAL", text);
}

async function awaitOpening(inner: Inner, signal: AbortSignal): Promise<void> {
  const cancel = (): unknown => inner.cancel();
  signal.addEventListener("abort", cancel);
  try {
    // A call with nothing to do waits for the opening, and throws its failure.
    await ((inner as Partial<InnerSink>).flush?.() ??
      (inner as InnerSource).read(new Uint8Array()));
  } finally {
    signal.removeEventListener("abort", cancel);
  }
}

/** Closes `medium`, and throws what that could not do. A stream that is `cancelled` never waits. */
export function closeMedium(medium: Medium, cancelled: boolean): unknown {
  if (!isInner(medium)) return medium.close?.();
  if (cancelled) return medium.cancel();
  return (medium[Symbol.asyncDispose] ?? medium[Symbol.dispose])!.call(medium);
}

/** Lets go of a sink whose output was cut off. If it has `abort`, it can tell that from an end. */
export function abortSink(sink: Medium, reason: unknown): unknown {
  const canAbort = typeof sink.abort === "function" && !isInner(sink);
  return canAbort ? sink.abort!(reason) : closeMedium(sink, true);
}

/** Reads from a stream that stays in use. A wait that `signal` ends takes none of its bytes. */
export async function readShared(
  inner: InnerSource,
  p: Uint8Array,
  signal: AbortSignal,
): Promise<number | null> {
  if (inner.bufSize > 0) await inner.parse((input) => input.peekBytes(1), { signal });
  signal.throwIfAborted();
  return inner.read(p);
}

/** Writes through the buffer of `inner`: the outer stream has gathered the bytes already. */
export async function writeThrough(inner: InnerSink, p: Uint8Array): Promise<number> {
  const count = await inner.write(p);
  await inner.flush();
  return count;
}
