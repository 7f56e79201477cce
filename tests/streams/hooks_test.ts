// The protected hooks that a subclass of an asynchronous stream may use.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream } from "../../mod.ts";
import { delay, fromUtf8, PURE, rejectsCode } from "../support.ts";

class Hooked extends AsyncInStream {
  constructor(timeout = -1) {
    super(new Response("one\ntwo\n").body!, { timeout });
  }
  override waitOn(work: unknown, then?: () => void) {
    return super.waitOn(work, then);
  }
  override advance() {
    super.advance();
  }
  until<T>(attempt: () => T | undefined) {
    return this.call(attempt);
  }
}

describe("the hook waitOn", PURE, () => {
  it("holds later calls back until its work is done and its step has run", async () => {
    await using input = await new Hooked().open();
    const order: string[] = [];
    await Promise.all([
      input.line().then((line) => order.push(line)),
      input.waitOn(delay(20), () => order.push("step")),
      input.line().then((line) => order.push(line)),
    ]);
    await input.waitOn("no promise", () => order.push("at once"));
    assertEquals(order, ["one", "step", "two", "at once"]);
  });

  it("ends by the timeout, by the closing or by the failure of its work, without its step", async () => {
    let steps = 0;
    const never = new Promise(() => {}), input = await new Hooked(1).open();
    await rejectsCode("ETIMEDOUT", input.waitOn(never, () => steps++));
    input.timeout = -1;
    assertEquals(
      await input.waitOn(Promise.reject("own"), () => steps++).catch((error) => error),
      "own",
    );
    await Promise.all([
      rejectsCode("ECANCELED", input.waitOn(never, () => steps++)),
      input.close(),
    ]);
    assertEquals(steps, 0);
  });
});

describe("the hook advance", PURE, () => {
  it("tries the waiting call again, which nothing else does", async () => {
    await using input = await new Hooked().open();
    const state: { value?: string; result?: string } = {};
    const waiting = input.until(() => state.value).then((value) => state.result = value);
    await delay(5);
    state.value = "ready";
    await delay(5);
    assertEquals(state.result, undefined);
    input.advance();
    assertEquals(await waiting, "ready");
  });
});

class Sender extends AsyncOutStream {
  urgent = false;
  readonly writes: string[] = [];
  gate = Promise.withResolvers<void>();
  constructor() {
    super({
      write: (p) => (this.writes.push(fromUtf8(p)), this.gate.promise.then(() => p.length)),
    });
  }
  override get isClosing() {
    return super.isClosing;
  }
  protected override get isUrgent() {
    return this.urgent;
  }
  override sendIfUrgent() {
    super.sendIfUrgent();
  }
}

describe("the hook isClosing", PURE, () => {
  it("is true from the call of close() until that has finished", async () => {
    const out = new Sender(), seen = [out.isClosing];
    await (await out.open()).put("a");
    seen.push(out.isClosing);
    const closing = out.close();
    seen.push(out.isClosing, await delay(5).then(() => out.isClosing));
    out.gate.resolve();
    await closing;
    assertEquals([...seen, out.isClosing], [false, false, true, true, false]);
  });
});

describe("the hook isUrgent", PURE, () => {
  it("has bytes sent as soon as the sink is free, and those put meanwhile together", async () => {
    await using out = await new Sender().open();
    await out.put("a");
    out.sendIfUrgent();
    assertEquals(out.writes, []);
    out.urgent = true;
    out.sendIfUrgent();
    await Promise.all([out.put("b"), out.put("c")]);
    assertEquals(out.writes, ["a"]);
    out.gate.resolve();
    while (out.unsent > 0) await delay(1);
    await out.put("d");
    assertEquals(out.writes, ["a", "bc", "d"]);
  });
});
