import { failure, type Named } from "../_errors/failure.ts";
import { giveWay } from "../_time/pace.ts";
import type { Reader } from "./shapes.ts";

export interface Chunk {
  done?: boolean;
  value?: unknown;
}

/** A reader that serves the chunks of `next` in pieces of any size. */
export function unchunk(stream: Named, next: () => Promise<Chunk>, release: () => unknown): Reader {
  let unread: Uint8Array = new Uint8Array(0);
  let isReleased = false;
  const read = async (p: Uint8Array): Promise<number | null> => {
    for (let tries = 1; unread.length === 0; tries++) {
      // Empty chunks are legal, but an endless run of them must not keep timers from running.
      if (tries > 1) await giveWay(() => !isReleased);
      if (isReleased) return null;
      const { done, value } = await next();
      if (done || isReleased) return null;
      if (!(value instanceof Uint8Array)) {
        const text = `The source must give Uint8Array chunks, not ${typeof value}`;
        throw failure(stream, "EINVAL", text);
      }
      unread = value;
    }
    const count = Math.min(unread.length, p.length);
    p.set(count < unread.length ? unread.subarray(0, count) : unread);
    unread = unread.subarray(count);
    return count;
  };
  return {
    medium: {},
    read,
    release(): unknown {
      isReleased = true;
      return release();
    },
  };
}
