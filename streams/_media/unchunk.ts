import { failure, type Named } from "../_errors/failure.ts";
import type { Reader } from "./shapes.ts";

export interface Chunk {
  done?: boolean;
  value?: unknown;
}

/** A reader that serves the chunks of `next` in pieces of any size. */
export function unchunk(stream: Named, next: () => Promise<Chunk>, release: () => unknown): Reader {
  let rest: Uint8Array = new Uint8Array(0);
  let pause: ReturnType<typeof setTimeout> | undefined;
  let isReleased = false;
  const read = async (p: Uint8Array): Promise<number | null> => {
    for (let tries = 1; rest.length === 0; tries++) {
      // Empty chunks are legal, but an endless run of them must not keep timers from running.
      if (tries % 1000 === 0) await new Promise((resolve) => pause = setTimeout(resolve));
      const { done, value } = await next();
      if (done || isReleased) return null;
      if (!(value instanceof Uint8Array)) {
        const text = `The source must give Uint8Array chunks, not ${typeof value}`;
        throw failure(stream, "EINVAL", text);
      }
      rest = value;
    }
    const count = Math.min(rest.length, p.length);
    p.set(count < rest.length ? rest.subarray(0, count) : rest);
    rest = rest.subarray(count);
    return count;
  };
  return {
    medium: {},
    read,
    release(): unknown {
      isReleased = true;
      clearTimeout(pause);
      return release();
    },
  };
}
