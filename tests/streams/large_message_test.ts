// How often a parser of one large message is run. The clock is simulated: it moves only when the
// parser reads an item or when everything waits, so each result is a count, the same on any machine.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { setImmediate as nextTurn } from "node:timers/promises";
import { simulatedTime } from "./simulated_time.ts";
import { AsyncInStream, type Cursor } from "../../mod.ts";
import { PURE, utf8 } from "../support.ts";

const ITEM = "$5\r\nvalue\r\n";
/** The simulated milliseconds that an item takes to parse. */
const COST = 0.004;

/** Takes the place of the real clock and its timers until it is disposed of. */
class Simulation {
  now = performance.now();
  readonly #timers = new Set<{ at: number; ring(): void }>();
  readonly #real = { setTimeout, clearTimeout, setImmediate };
  #immediates = 0;

  constructor() {
    simulatedTime.now = () => this.now;
    Object.assign(globalThis, {
      setTimeout: (ring: () => void, delay = 0) => this.at(this.now + delay, ring),
      clearTimeout: (timer: never) => this.#timers.delete(timer),
      setImmediate: (run: () => void) => (this.#immediates++, (0, this.#real.setImmediate)(run)),
    });
  }

  at(at: number, ring: () => void) {
    // A real timer has this member, and the library would take one without it for a fake.
    const timer = { at, ring, _destroyed: false };
    this.#timers.add(timer);
    return timer;
  }

  /** Time passes only while the program has nothing to do, so a pause takes none. */
  async finish<T>(work: Promise<T>) {
    let isDone = false;
    work.finally(() => isDone = true).catch(() => {});
    while (await this.#idle(), !isDone) {
      const [first] = [...this.#timers].sort((a, b) => a.at - b.at);
      assert(first, "The call waits for nothing");
      this.#timers.delete(first);
      this.now = Math.max(this.now, first.at);
      first.ring();
    }
    return work;
  }

  async #idle() {
    do {
      this.#immediates = 0;
      // Deno 2.6 may end one turn before the work of the last immediate is done.
      await nextTurn().then(() => nextTurn());
    } while (this.#immediates > 0);
  }

  [Symbol.dispose]() {
    delete simulatedTime.now;
    Object.assign(globalThis, this.#real);
  }
}

/** So many items, which arrive so many milliseconds after those before. */
type Burst = [items: number, after: number];

/** Parses an array that arrives in `bursts`. Each figure is in passes of the parser. */
async function parseOf(bursts: Burst[]) {
  using clock = new Simulation();
  const count = bursts.reduce((sum, [items]) => sum + items, 0);
  const start = clock.now;
  let lastAt = start, parsed = 0, next = 0;
  const pieces = bursts.map(([items, after], i) => (
    { bytes: utf8((i === 0 ? `*${count}\r\n` : "") + ITEM.repeat(items)), at: lastAt += after }
  ));
  /** As a socket does, it gives all that has come, and after the last it stays open. */
  const read = async (p: Uint8Array) => {
    const at = pieces[next]?.at ?? Infinity;
    if (at > clock.now) {
      await new Promise<void>((resolve) => at < Infinity && clock.at(at, resolve));
    }
    let size = 0;
    for (let piece; size < p.length && (piece = pieces[next])?.at <= clock.now;) {
      const part = piece.bytes.subarray(0, p.length - size);
      p.set(part, size);
      size += part.length;
      if ((piece.bytes = piece.bytes.subarray(part.length)).length === 0) next++;
    }
    return size;
  };
  const array = (input: Cursor) => {
    input.expect("*");
    const length = Number(input.readUntil("\r\n"));
    for (let i = 0; i < length; i++) {
      input.expect(ITEM);
      parsed++;
      clock.now += COST;
    }
    return length;
  };
  await using input = await new AsyncInStream({ read }).open();
  assertEquals(await clock.finish(input.parse(array)), count);
  const pass = count * COST;
  return {
    work: parsed / count,
    sending: (lastAt - start) / pass,
    lag: (clock.now - lastAt) / pass,
  };
}

const bursts = (count: number, burst: Burst) => Array.from({ length: count }, () => burst);
const atMost = (value: number, bound: number, what: string) =>
  assert(value <= bound, `${what}: ${value}`);

/** Where all of it has come before the parser has caught up, the pause before the last run adds half. */
const mostLag = (sending: number) => sending < 1 ? 3.5 : 3;

describe("a large message", PURE, () => {
  it("costs at most three passes from a fast sender, whatever its size", async () => {
    for (const gap of [0, 4, 12]) {
      for (let count = 8; count <= 30; count += 2) {
        const { work, lag, sending } = await parseOf(bursts(count, [3000, gap]));
        atMost(work, 3, `Passes for ${count} bursts, ${gap} ms apart`);
        atMost(lag, mostLag(sending), `The lag for ${count} bursts, ${gap} ms apart`);
      }
    }
  });

  it("is done within three passes of a last item that comes late", async () => {
    for (const count of [12, 14, 17, 28]) {
      for (const late of [10, 100, 400, 700, 1000, 5000]) {
        const { lag, sending } = await parseOf([...bursts(count, [3000, 0.5]), [1, late]]);
        atMost(lag, mostLag(sending), `The lag for ${count} bursts and an item ${late} ms later`);
      }
    }
  });

  it("keeps the parser busy a quarter of the time at most while its sender trickles", async () => {
    const TRICKLES = [
      bursts(4000, [1, 2]),
      bursts(400, [1, 20]),
      bursts(100, [1, 150]),
      bursts(500, [100, 40]),
    ];
    for (const trickle of TRICKLES) {
      for (const first of [1, 2000, 20_000]) {
        const { work, sending } = await parseOf([[first, 0], ...trickle]);
        atMost(work / sending, 1 / 4, `The share after ${first} items, at ${trickle[0][1]} ms`);
      }
    }
  });
});
