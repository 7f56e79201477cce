// The runtime's zlib, driven a step at a time between arrays of ours.
//
// The streams of `node:zlib` would not do: they allocate all their output, drop what they have
// decoded when they meet an error, and take what follows an archive for its end or for damage
// according to how it was cut. The handle below them is what `pngjs` and the like rely on.

/** The part of `node:zlib` that is used. */
export interface Zlib {
  createInflateRaw(): Wrapper;
  createGzip(options: { level: number }): Wrapper;
  crc32(data: Uint8Array, value: number): number;
}

interface Wrapper {
  /** After a step: the room that is left, and the input that is left. */
  _writeState?: Uint32Array;
  _handle: {
    onerror(message: string): void;
    /** Where there is no `_writeState`, as on Deno 2.2, it returns those two the other way round. */
    writeSync(flush: number, ...inputAndOutput: (Uint8Array | number)[]): number[] | undefined;
  };
  reset(): void;
  close(): void;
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

/** The runtime's zlib, or nothing in a browser. */
export function loadZlib(): Zlib | undefined {
  return globalThis.process?.getBuiltinModule?.("node:zlib") as unknown as Zlib | undefined;
}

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
    state?.set([output.length, input.length]);
    const result = handle.writeSync(flush, input, 0, input.length, output, 0, output.length);
    const [room = output.length, rest = input.length] = state ?? result?.reverse() ?? [];
    return { read: input.length - rest, written: output.length - room, fault: this.#fault };
  }

  reset(): void {
    this.#wrapper.reset();
  }

  close(): void {
    this.#wrapper.close();
  }
}
