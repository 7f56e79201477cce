// The one shape for reading and the one for writing that asynchronous streams work with.

import type { Medium } from "./seek.ts";

export interface Reader {
  /** How many bytes a read asks for while the source has little to say, if not the usual. */
  readonly quietSize?: number | undefined;
  /** The user's object, which may be able to seek. */
  readonly medium: Medium;
  read(p: Uint8Array): Promise<number | null>;
  /** Like `read`, if the bytes can be had without a wait. Otherwise it gives `undefined`. */
  readNow?(p: Uint8Array): number | null | undefined;
  /** Lets go, and closes the source if it is owned. */
  release(): unknown;
}

export interface Writer {
  readonly medium: Medium;
  write(p: Uint8Array): Promise<number>;
  /** Lets go, and ends the sink if it is owned: cleanly, which may wait, or because of `failure`. */
  end(failure?: unknown): unknown;
  /** Is told of each call that has put bytes, if it decides itself when they leave. */
  afterPut?(): void;
  /** Whether it is done with the bytes once a write ends, so that it needs no copy of its own. */
  readonly keepsNothing?: boolean;
}

/** A source or sink of this library's own that has its shape already, and knows what it owns. */
export abstract class OwnMedium {
  /** Nothing that could seek. */
  readonly medium: Medium = {};
}
