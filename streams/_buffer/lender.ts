import type { InputBuffer } from "./input_buffer.ts";

/** The source of an `InStream` that is never opened, and reads a buffer that it is lent. */
export class Lender {
  /** Gives the stream `buffer`, or takes that back. The stream's constructor sets it. */
  lend!: (buffer: InputBuffer | undefined) => void;

  readSync(): null {
    return null;
  }
}
