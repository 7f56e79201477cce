// The queue behind UDP sockets and servers, on ports that the test feeds.
import { assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Inbox } from "../../inet/_waiting/inbox.ts";
import { delay, PURE } from "../support.ts";

const CALLS = 5000;
const FOR_EVER = { timeout: -1 };

/** An inbox with two ports, which counts each time that a call looks. */
class Counting extends Inbox<number> {
  looks = 0;
  readonly #feeds = [0, 1].map(() => new TransformStream<number, number>())
    .map(({ readable, writable }) => ({ from: readable.getReader(), to: writable.getWriter() }));

  constructor() {
    super({ streamName: "test" }, () => {});
    for (const { from } of this.#feeds) {
      const socket = { ref() {}, unref() {}, close() {} };
      this.add({ socket, next: async () => (await from.read()).value! });
    }
  }

  override checkOpen() {
    this.looks++;
  }

  feed(port: number, item: number) {
    this.#feeds[port]!.to.write(item);
  }

  item(port: number) {
    return this.take(port, FOR_EVER, (item) => item);
  }
}

describe("an inbox", PURE, () => {
  for (const port of [-1, 0]) {
    it(`serves thousands of calls for port ${port} with a few looks each, past others`, async () => {
      const inbox = new Counting();
      const items = Array.from({ length: CALLS }, (_, n) => n);
      const idle = Promise.allSettled(items.map(() => inbox.item(1)));
      const taken = Promise.all(items.map(() => inbox.item(port)));
      for (const item of items) inbox.feed(0, item);
      assertEquals(await taken, items);
      assertLess(inbox.looks, 10 * CALLS);
      inbox.close();
      assertEquals(new Set((await idle).map(({ status }) => status)), new Set(["rejected"]));
    });
  }

  it("gives an item to the oldest call that it suits", async () => {
    const inbox = new Counting();
    const calls = [1, -1, 0, -1, 0, 0, -1].map((port) => inbox.item(port));
    for (let n = 1; n <= 6; n++) inbox.feed(0, n);
    assertEquals(await Promise.all(calls.slice(1)), [1, 2, 3, 4, 5, 6]);
    inbox.feed(1, 7);
    assertEquals(await calls[0], 7);
    inbox.close();
    await delay(5);
  });
});
