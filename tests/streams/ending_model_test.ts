// However a stream ends, what was cut off never looks complete. Random chains of close, cancel, abort,
// reopen, timeout, reset and failure run at any step of a read, on streams that lie inside each other.
// Deno's checks see to it that nothing leaks and that no rejection is unhandled.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import { AsyncInStream, ConnStream, InStream, IpStream, StreamError } from "../../mod.ts";
import { HERE, OWN, say, TRUST } from "../inet/peers.ts";
import { fc, fromUtf8, isDenoBefore, isWine, LOOPBACK, tempDir, utf8 } from "../support.ts";
import { LAYERS } from "./layers.ts";
import { runs } from "./reading_cases.ts";

type Stream = AsyncInStream;

/** What the medium does after `size` bytes of the wire, at its first opening. */
interface Plan {
  wire: Uint8Array;
  size: number;
  then: "goes on" | "stalls" | "ends" | "fails";
  options: { signal: AbortSignal; bufSize: number; binary: true };
}

/** A closed stream on a medium, which gives the whole wire to each later opening. */
interface Medium extends AsyncDisposable {
  stream: Stream;
  /** Ends the stall. */
  resume(): void;
}

const broken = () => Object.assign(new Error("It broke"), { code: "EIO" });

/** The two pieces of an opening's bytes, and what happens between them. */
function script({ wire, size, then }: Plan) {
  const stall = Promise.withResolvers<void>();
  let openings = 0;
  const next = () => ({
    first: wire.subarray(0, size),
    second: wire.subarray(size),
    then: openings++ === 0 ? then : "goes on",
  });
  return { next, stalled: stall.promise, resume: stall.resolve };
}

const MEDIA: Record<string, (plan: Plan) => Medium | Promise<Medium>> = {
  "a channel"(plan) {
    const { next, stalled, resume } = script(plan);
    async function* source({ first, second, then } = next()) {
      for (let at = 0; at < first.length; at += 5) yield first.subarray(at, at + 5);
      if (then === "fails") throw broken();
      if (then === "stalls") await stalled;
      if (then !== "ends") yield second;
    }
    const stream = new AsyncInStream(() => source(), plan.options);
    return { stream, resume, async [Symbol.asyncDispose]() {} };
  },

  "a pipe that fails and then seems to end"(plan) {
    const { next, resume } = script(plan);
    const source = ({ first, second, then } = next()) => {
      const steps = [
        first,
        then === "fails" ? broken() : then === "ends" ? first.slice(0, 0) : second,
      ];
      return {
        readSync(p: Uint8Array): number | null {
          const step = steps.shift();
          if (step instanceof Error) throw step;
          if (step === undefined || step.length === 0) return step ? this.readSync(p) : null;
          steps.unshift(step.subarray(p.length));
          return (p.set(step.subarray(0, p.length)), Math.min(step.length, p.length));
        },
      };
    };
    const stream = new InStream(() => source(), plan.options) as never;
    return { stream, resume, async [Symbol.asyncDispose]() {} };
  },

  "a file": (plan) =>
    onFile(plan, (path) => new InStream(() => Deno.openSync(path()), plan.options) as never),
  "an asynchronous file": (plan) =>
    onFile(plan, (path) => new AsyncInStream(() => Deno.openSync(path()), plan.options)),

  "a pair"(plan) {
    const { next, stalled, resume } = script(plan), { first, second, then } = next();
    const [stream, peer] = ConnStream.pair(plan.options);
    const sending = (async () => {
      await Promise.all([peer.write(first), peer.flush()]);
      if (then === "fails") return await peer.cancel();
      if (then === "stalls") await stalled;
      await Promise.all([then === "ends" || peer.write(second), peer.closeWrite()]);
    })().catch(() => {});
    return { stream, resume, [Symbol.asyncDispose]: () => sending.then(() => peer.cancel()) };
  },

  async "TCP"(plan) {
    const { next, stalled, resume } = script(plan);
    const sockets: Socket[] = [];
    const server = createServer({ allowHalfOpen: true }, async (socket) => {
      const { first, second, then } = next();
      sockets.push(socket.on("error", () => {}).resume());
      // A reset that overtakes the end of the connect would fail the opening instead.
      if (then === "fails") await new Promise((resolve) => socket.once("data", resolve));
      await new Promise((resolve) => socket.write(first, resolve));
      if (then === "fails") return socket.resetAndDestroy();
      if (then === "stalls") await stalled;
      socket.end(then === "ends" ? "" : second);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { port } = server.address() as { port: number };
    return {
      stream: new IpStream("127.0.0.1", port, plan.options),
      resume,
      async [Symbol.asyncDispose]() {
        for (const socket of sockets) socket.destroy();
        await once(server.close(), "close");
      },
    };
  },

  "TLS"(plan) {
    const { next, stalled, resume } = script(plan);
    const listener = Deno.listenTls({ ...HERE, ...OWN });
    const serve = async (conn: Deno.Conn, { first, second, then } = next()) => {
      using _ = conn;
      await say(conn, first);
      if (then === "stalls") await stalled;
      if (then === "stalls" || then === "goes on") await say(conn, second);
      await conn.closeWrite();
      while (await conn.read(new Uint8Array(99)) !== null);
    };
    const served: Promise<void>[] = [];
    const accepting = (async () => {
      for await (const conn of listener) served.push(serve(conn).catch(() => {}));
    })();
    return {
      stream: new IpStream("127.0.0.1", listener.addr.port, { ...plan.options, tls: TRUST }),
      resume,
      async [Symbol.asyncDispose]() {
        listener.close();
        await accepting.then(() => Promise.all(served));
      },
    };
  },
};

function onFile({ wire, size, then }: Plan, make: (path: () => string) => Stream): Medium {
  const dir = tempDir();
  const isCut = then === "ends" || then === "fails";
  const paths = [dir.file("first", isCut ? wire.subarray(0, size) : wire), dir.file("whole", wire)];
  let openings = 0;
  const stream = make(() => paths[Math.min(openings++, 1)]);
  return {
    stream,
    resume() {},
    [Symbol.asyncDispose]: () => Promise.resolve(dir[Symbol.dispose]()),
  };
}

/** Each reads to the end, and gives `got` what it has read. It can be run again after a timeout. */
const READS: Record<string, (input: Stream, got: (text: string) => void) => Promise<unknown>> = {
  async lines(input, got) {
    for await (const line of input.lines()) got(`${line}\n`);
  },
  forEachLine: async (input, got) => await input.forEachLine((line) => got(`${line}\n`)),
  async parseAll(input, got) {
    for await (const line of input.parseAll((cursor) => cursor.rawLine())) got(line);
  },
  async "lines, with a body that awaits"(input, got) {
    for await (const line of input.lines()) {
      got(`${line}\n`);
      await new Promise((resolve) => setImmediate(resolve));
    }
  },
  async nextLine(input, got) {
    for (let line; (line = await input.nextLine()) !== null;) got(`${line}\n`);
  },
  async "eof and line"(input, got) {
    while (!(input instanceof InStream ? input.eof : await input.atEof())) {
      got(`${await input.line()}\n`);
    }
  },
  readAll: async (input, got) => got(await input.readAllText()),
  copyTo: async (input, got) =>
    await input.copyTo({ writeSync: (p) => (got(fromUtf8(p)), p.length) }),
};

const cases = fc.record({
  lines: fc.integer({ min: 1, max: 12 }),
  layers: fc.array(fc.constantFrom(...Object.keys(LAYERS)), {
    maxLength: 3,
  }),
  read: fc.constantFrom(...Object.keys(READS)),
  bufSize: fc.constantFrom(-1, -1, 3, 16),
  share: fc.double({ min: 0, max: 1, noNaN: true, maxExcluded: true }),
  then: fc.constantFrom<Plan["then"][]>("goes on", "goes on", "stalls", "ends", "fails"),
  events: fc.array(
    fc.record({
      kind: fc.constantFrom("close", "cancel", "abort", "reopen", "open"),
      /** Which stream it hits, counted from the medium. */
      level: fc.nat(2),
      /** It comes inside the read's nth piece, or so many microtasks or turns after its start. */
      when: fc.constantFrom("piece", "piece", "microtask", "turn"),
      count: fc.nat(6),
    }),
    { maxLength: 3 },
  ),
});
type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;

/** The code of the error that `work` ends in, or "end". */
const endOf = (work: () => unknown) =>
  Promise.try(work).then(() => "end", (error) => {
    if (!(error instanceof StreamError)) throw error;
    return error.code;
  });

async function play(name: string, given: Case) {
  const content = Array.from({ length: given.lines }, (_, n) => `row ${n}\n`).join("");
  const layers = given.layers.map((key) => LAYERS[key]);
  const contents = [utf8(content) as Uint8Array];
  for (let i = layers.length - 1; i >= 0; i--) contents.unshift(layers[i].write(contents[0], i));
  const [wire] = contents;
  // Only something of a known shape can tell that a medium has ended too soon.
  const isShaped = given.layers.some((key) => key !== "wrapper");
  // Wine's own `recv` gives a clean end for a reset, where Windows gives an error.
  const failsQuietly = /file|TLS/.test(name) || (name === "TCP" && isWine());
  const mayEnd = given.then === "ends" || (given.then === "fails" && failsQuietly);
  const then = mayEnd && !isShaped ? "goes on" : given.then;
  const controller = new AbortController();
  const options = { signal: controller.signal, bufSize: given.bufSize, binary: true } as const;
  const size = Math.floor(given.share * wire.length);
  await using medium = await MEDIA[name]({ wire, size, then, options });

  const streams = [medium.stream.active ? medium.stream : await medium.stream.open()];
  const [base] = streams, settled: Promise<unknown>[] = [];
  if (base instanceof IpStream) await base.put("hello");
  for (const [i, layer] of layers.entries()) {
    streams.push(await layer.open(streams[i], contents[i + 1].length, i));
  }
  const top = streams.at(-1)!;
  let isHit = false, isReopened = false, pieces = 0, text = "";
  const hit = ({ kind, level, when }: Case["events"][number]) => {
    // A program that closes the very stream that it reads has asked for the end that it gets. So
    // has one that cancels it, but not a watchdog that does so while the reader awaits something.
    const isWatchdog = kind === "cancel" && when !== "piece" && top instanceof AsyncInStream;
    const stream = streams[kind === "reopen" || kind === "open" ? 0 : level];
    if (kind === "abort") controller.abort();
    else if (stream === undefined || (stream === top && !isWatchdog)) return;
    else if (kind === "reopen") [stream.active, stream.active] = [false, true];
    else settled.push(endOf(() => stream[kind as "open"]()));
    isHit = true;
    isReopened = kind === "reopen" && !controller.signal.aborted;
  };
  const got = (piece: string) => {
    text += piece;
    for (const event of given.events) {
      if (event.when === "piece" && event.count === pieces) hit(event);
    }
    pieces++;
  };
  const timed = given.events.filter(({ when }) => when !== "piece").map(async (event) => {
    for (let left = event.count; left > 0; left--) {
      await (event.when === "turn" ? new Promise((resolve) => setImmediate(resolve)) : undefined);
    }
    hit(event);
  });

  const read = () => endOf(() => READS[given.read](top, got));
  if (then === "stalls") top.timeout = 1;
  let end = await read();
  medium.resume();
  top.timeout = -1;
  if (end === "ETIMEDOUT") end = await read();
  // If the input ends inside a delimiter, what has come of that is part of the data.
  const mayBeLonger = end !== "end" && then !== "goes on" && given.layers.includes("takeUntil");
  assert(
    content.startsWith(text) || (mayBeLonger && text.startsWith(content)),
    `It misread ${JSON.stringify(text)}`,
  );
  if (end === "end") assertEquals(text, content, "A clean end came without all of the data");
  else {
    assert(isHit || then === "ends" || then === "fails", `Nothing went wrong, and it was ${end}`);
    const again = await read();
    assert(again !== "end" || text === content, `After ${end}, a second try found a clean end`);
  }

  await Promise.all(timed);
  if (isReopened && layers.length > 0) {
    // An outer stream that owns the medium may have closed it again, but must not make it look empty.
    let bytes: Uint8Array | undefined;
    const end = await endOf(async () => {
      const isEmpty = base instanceof InStream ? base.eof : await base.atEof();
      bytes = isEmpty ? new Uint8Array() : await base.readAll();
    });
    if (end === "end") assertEquals(bytes, wire, "The new opening gave other bytes");
  }
  await Promise.all([...streams.map((stream) => stream.cancel()), ...settled]);
}

/** Fails if `work` hangs, so that the case is shown. */
function settles(work: Promise<void>) {
  return new Promise<void>((resolve, reject) => {
    const timer = setTimeout(reject, 20_000, new Error("A promise never settled"));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

describe("a reader, whatever happens below it,", {
  permissions: { ...LOOPBACK.permissions, read: true, write: true },
}, () => {
  for (const name of Object.keys(MEDIA)) {
    // The peer is a server of `node:net`, which on an old Deno never tells that it has closed.
    const ignore = name === "TCP" && isDenoBefore("2.7.14");
    it(`sees a clean end only with all the data, on ${name}`, { ignore }, async () => {
      const count = /TCP|TLS/.test(name) ? 150 : 400;
      await fc.assert(fc.asyncProperty(cases, (given) => settles(play(name, given))), runs(count));
    });
  }
});
