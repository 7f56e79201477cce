// The one shape for reading and the one for writing that asynchronous streams work with.

import type { Medium } from "./seek.ts";

export interface Reader {
  /** The user's object, which may be able to seek. */
  readonly medium: Medium;
  read(p: Uint8Array): Promise<number | null>;
  /** Lets go, and closes the source if it is owned. */
  release(): unknown;
}

export interface Writer {
  readonly medium: Medium;
  write(p: Uint8Array): Promise<number>;
  /** Lets go, and ends the sink if it is owned: cleanly, which may wait, or because of `failure`. */
  release(failure?: unknown): unknown;
}

/** A source or sink of this library's own that has its shape already, and knows what it owns. */
export abstract class Filter {
  /** Nothing that could seek. */
  readonly medium: Medium = {};
}
