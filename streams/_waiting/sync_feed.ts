import { type ReadSizes, sizesFor } from "../_buffer/byte_store.ts";
import type { Probe } from "../_buffer/input_buffer.ts";
import type { ReadSettings } from "../_buffer/read_settings.ts";
import type { Medium } from "../_media/seek.ts";
import type { SyncSink, SyncSource } from "../types.ts";
import { Feed, type Host } from "./feed.ts";
import { SyncTake } from "./sync_take.ts";
import { Wait } from "./wait.ts";

interface SyncHost extends Host {
  /** Throws why a call cannot go on whose stream was closed under it. */
  interrupt(): never;
}

/** The feed of a synchronous stream, which reads while the rule stands still. */
export class SyncFeed extends Feed<SyncHost> {
  readonly source: SyncSource & Medium;

  constructor(
    host: SyncHost,
    settings: ReadSettings,
    sizes: ReadSizes,
    source: SyncSource & Medium,
  ) {
    super(host, settings, sizesFor(source, sizes), source);
    this.source = source;
  }

  override wait(isReady: Probe): void {
    const wait = new Wait(this.buffer, isReady);
    do this.#read(); while (wait.next() === "read");
  }

  readAside(to: Uint8Array): boolean {
    const { seeker, store } = this.buffer;
    let rest = to;
    try {
      while (rest.length > 0 && this.beginRead(rest) !== undefined) {
        const count = this.source.readSync(rest);
        // Whatever is odd is left to an ordinary read, which checks it.
        if (!Number.isInteger(count) || count! <= 0 || count! > rest.length) break;
        rest = rest.subarray(count!);
      }
    } catch (error) {
      throw this.failRead(error);
    } finally {
      if (rest.length > 0 && !this.isClosed) seeker.moveTo(store.endOffset);
    }
    return rest.length === 0;
  }

  copyAside(out: SyncSink, count: number): number {
    return this.source instanceof SyncTake && !this.isClosed ? this.source.copyTo(out, count) : 0;
  }

  #read(): void {
    const { buffer } = this;
    const holdsBytes = buffer.pos < buffer.end || buffer.hold !== undefined;
    try {
      const room = this.beginRead();
      if (room !== undefined) this.endRead(this.source.readSync(room), room);
    } catch (error) {
      buffer.abandon();
      throw this.failRead(error);
    }
    // Closing at the end takes nothing from a call that has no bytes left to give.
    if (this.isClosed && (holdsBytes || !buffer.isEnded)) this.host.interrupt();
  }
}
