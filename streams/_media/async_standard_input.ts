// The runtime's standard input under an asynchronous stream.

import { ignore } from "../_support/promises.ts";
import { twinOfStdin } from "./runtime.ts";
import { SHARE } from "./seek.ts";
import type { Reader } from "./shapes.ts";
import { keepFetched, StandardShare } from "./standard_input.ts";

/** A read of Deno's cannot be taken back. This one's stream has closed, and its bytes are kept. */
let abandoned: Promise<void> | undefined;

/** Has `reader` take turns with the other streams on standard input. */
export function sharing(reader: Reader): Reader {
  const share = new StandardShare();
  let isReleased = false;
  return {
    medium: { [SHARE]: share },
    async read(p: Uint8Array): Promise<number | null> {
      let count = share.readSpare(p);
      if (count === undefined && abandoned !== undefined) {
        twinOfStdin().ref();
        await abandoned;
        count = isReleased ? null : share.readSpare(p);
      }
      return count === undefined ? await reader.read(p) : count;
    },
    release(): unknown {
      isReleased = true;
      if (abandoned !== undefined) twinOfStdin().unref();
      return reader.release();
    },
  };
}

/** How `Deno.stdin` is read. Once that is stopped, a pending read lets the process exit. */
export function readingOfStdin(): { move(p: Uint8Array): Promise<number | null>; stop(): void } {
  const stdin = twinOfStdin();
  let fetched: Promise<Uint8Array> | undefined;
  return {
    move(p: Uint8Array): Promise<number | null> {
      stdin.ref();
      const reading = stdin.read(p).finally(() => fetched = undefined);
      fetched = reading.then((count) => p.subarray(0, count ?? 0));
      fetched.catch(ignore);
      return reading;
    },
    stop(): void {
      if (fetched === undefined) return;
      stdin.unref();
      abandoned = fetched.then(keepFetched, ignore).finally(() => abandoned = undefined);
    },
  };
}
