// The runtime's zlib, driven a step at a time between arrays of ours.
//
// The streams of `node:zlib` are only second best: they are asynchronous, allocate all their output,
// and drop what they have decoded when they meet an error. So this uses the private handle below
// them, as `pngjs` and the like do.

import { isDeno } from "../_support/system.ts";

/** A stream of `node:zlib`, with the public members that are used. */
export interface ZlibStream {
  /** How much input zlib has consumed. */
  readonly bytesWritten: number;
  on(event: string, listener: (value: never) => void): this;
  write(input: Uint8Array, done?: (error?: Error | null) => void): unknown;
  flush(kind: number, done: () => void): void;
  end(): unknown;
  read(): unknown;
  reset(): void;
  close(): void;
  destroy(): unknown;
}

/** The same with its private members. */
export interface Wrapper extends ZlibStream {
  /** After a step: the room that is left, and the input that is left. */
  _writeState?: Uint32Array;
  _handle: {
    onerror(message: string): void;
    /** Where there is no `_writeState`, as on Deno 2.2, it returns those two the other way round. */
    writeSync(flush: number, ...inputAndOutput: unknown[]): number[] | undefined;
  };
}

/** What a step did. */
export interface Step {
  read: number;
  written: number;
  /** What zlib found wrong. Only some runtimes then tell how much it had written. */
  fault: string | undefined;
}

export const NO_FLUSH = 0;
export const SYNC_FLUSH = 2;
export const FINISH = 4;

/** One compressor or decompressor. It holds memory of the system's until it is closed. */
export class Engine {
  readonly #wrapper: Wrapper;
  #fault: string | undefined;

  constructor(wrapper: Wrapper) {
    this.#wrapper = wrapper;
    wrapper._handle.onerror = (message) => this.#fault = message;
  }

  /** Works until `input` is used up, `output` is full, or the compressed data ends. */
  step(flush: number, input: Uint8Array, output: Uint8Array): Step {
    const { _handle: handle, _writeState: state } = this.#wrapper;
    if (state !== undefined) [state[0], state[1]] = [output.length, input.length];
    this.#fault = undefined;
    // Deno 2.8.3 needs the state as an eighth argument. Node would abort if it were given one.
    const result = isDeno
      ? handle.writeSync(flush, input, 0, input.length, output, 0, output.length, state)
      : handle.writeSync(flush, input, 0, input.length, output, 0, output.length);
    const room = (state === undefined ? result?.[1] : state[0]) ?? output.length;
    const unread = (state === undefined ? result?.[0] : state[1]) ?? input.length;
    return { read: input.length - unread, written: output.length - room, fault: this.#fault };
  }

  reset(): void {
    this.#wrapper.reset();
  }

  close(): void {
    this.#wrapper.close();
  }
}
