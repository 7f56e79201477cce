import type { InputBuffer } from "./input_buffer.ts";

/** The source of an `InStream` that is never opened, and reads another stream's buffer. */
export class CursorSource {
  /** Gives the stream a buffer, or takes that away. The stream's constructor sets it. */
  setBuffer!: (buffer: InputBuffer | undefined) => void;

  readSync(): null {
    return null;
  }
}
