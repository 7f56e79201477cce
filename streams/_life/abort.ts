/** Who waits on each signal. A signal's own list of listeners takes linear time to change. */
const watchers = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` when `signal` aborts. Any number of calls and streams may share a signal. */
export function watchAbort(signal: AbortSignal, listener: () => void): void {
  let listeners = watchers.get(signal);
  if (listeners === undefined) {
    watchers.set(signal, listeners = new Set());
    signal.addEventListener("abort", tell);
  }
  listeners.add(listener);
}

/** Undoes `watchAbort`. */
export function unwatchAbort(signal: AbortSignal, listener: () => void): void {
  const listeners = watchers.get(signal);
  if (!listeners?.delete(listener) || listeners.size > 0) return;
  watchers.delete(signal);
  signal.removeEventListener("abort", tell);
}

function tell(this: AbortSignal): void {
  for (const listener of watchers.get(this) ?? []) listener();
}
