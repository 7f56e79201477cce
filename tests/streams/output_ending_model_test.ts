// A loss is never silent. Random chains of writes, closes, cancels and reopenings, with no wait or
// a short one between, on sinks that may fail. Each opening's output is judged where it arrives.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gunzipSync } from "node:zlib";
import { AsyncOutStream, IpStream, OutGzip, StreamError } from "../../mod.ts";
import { HERE, OWN, TRUST } from "../inet/peers.ts";
import { fc, fromUtf8, keepsReadSockets, LOOPBACK, utf8 } from "../support.ts";
import { join } from "./layers.ts";
import { runs } from "./reading_cases.ts";

/** What one opening delivered, and whether its receiver was told that this was all. */
interface Delivery {
  bytes: Uint8Array;
  isWhole: boolean;
}

interface Receiver {
  stream: AsyncOutStream;
  /** How many archives lie inside each other in the bytes. */
  archives: number;
  /** Whether a receiver can tell a cut from an end. One on a socket cannot. */
  seesCuts: boolean;
  finish(): Promise<Delivery[]>;
}

function onSink({ layers, failsAt }: Case): Receiver {
  const deliveries: Delivery[] = [];
  let writes = 0;
  const sink = () => {
    const delivery = { bytes: new Uint8Array(), isWhole: false };
    deliveries.push(delivery);
    return {
      async write(p: Uint8Array) {
        await undefined;
        if (writes++ === failsAt) throw Object.assign(new Error("Full"), { code: "ENOSPC" });
        delivery.bytes = join(delivery.bytes, p.subarray(0, 9));
        return Math.min(p.length, 9);
      },
      close: () => void (delivery.isWhole = true),
      abort() {},
    };
  };
  const stream = layers.reduce(
    (inner, layer) => layer === "gzip" ? new OutGzip(inner) : new AsyncOutStream(inner),
    new AsyncOutStream(sink, { bufSize: 8 }),
  );
  const archives = layers.filter((layer) => layer === "gzip").length;
  return { stream, archives, seesCuts: true, finish: () => Promise.resolve(deliveries) };
}

function onSocket(isSecure: boolean): Receiver {
  const listener = isSecure ? Deno.listenTls({ ...HERE, ...OWN }) : Deno.listen(HERE);
  const { port } = listener.addr;
  const deliveries: Promise<Delivery>[] = [];
  const receive = async (conn: Deno.Conn) => {
    using _ = conn;
    const delivery = { bytes: new Uint8Array(), isWhole: true }, buf = new Uint8Array(999);
    for (let size; (size = await conn.read(buf).catch(() => null)) !== null;) {
      delivery.bytes = join(delivery.bytes, buf.subarray(0, size));
    }
    if (fromUtf8(delivery.bytes) === "last") listener.close();
    return delivery;
  };
  const accepting = (async () => {
    for await (const conn of listener) deliveries.push(receive(conn));
  })();
  const options = { tls: isSecure && TRUST };
  return {
    stream: new IpStream("127.0.0.1", port, options) as never,
    archives: 0,
    seesCuts: false,
    async finish() {
      // Connections are accepted in order, so all have been once this one has.
      await using last = await new IpStream("127.0.0.1", port, options).open();
      await Promise.all([last.put("last"), last.close(), accepting]);
      return (await Promise.all(deliveries)).slice(0, -1);
    },
  };
}

const cases = fc.record({
  layers: fc.array(fc.constantFrom("gzip", "wrapper"), { maxLength: 2 }),
  failsAt: fc.oneof(fc.constant(-1), fc.nat(9)),
  steps: fc.array(
    fc.constantFrom(
      ...["put", "write", "message", "put", "write", "flush"],
      ...["close", "cancel", "reopen", "reopen", "open", "microtask", "turn"],
      ...["use", "use and throw"],
    ),
    { maxLength: 16 },
  ),
});
type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;

async function play({ steps, failsAt }: Case, receiver: Receiver) {
  const { stream } = receiver;
  /** What was put in each opening. A cancel may cut any that is not known to have closed. */
  const meant: { text: string; mayBeCut: boolean }[] = [];
  const calls: Promise<unknown>[] = [], errors: string[] = [];
  let isOpen = false;
  const begin = () => (isOpen = true, meant.push({ text: "", mayBeCut: false }));
  const note = (call: Promise<unknown>, isRefused = false) =>
    calls.push(call.then(() => assert(!isRefused, "A closed stream took a call"), (error) => {
      assert(error instanceof StreamError, error);
      if (!isRefused) errors.push(error.code);
    }));

  begin();
  await stream.open();
  for (const [n, step] of steps.entries()) {
    // A failure in closing is kept until the next opening, and no longer.
    if (/open/.test(step) && stream.error && failsAt >= 0 && receiver.seesCuts) {
      errors.push(stream.error.code);
    }
    let text = `${meant.length}.${n} `;
    const bytes = utf8(text);
    if (isOpen && /put|write|message/.test(step)) meant.at(-1)!.text += text;
    if (step === "put") note(stream.put(text), !isOpen);
    else if (step === "write") note(stream.write(bytes), !isOpen);
    else if (step === "message") note(stream.putMessage((out) => out.put(text)), !isOpen);
    else if (step === "flush") note(stream.flush(), !isOpen);
    else if (step === "microtask") await undefined;
    else if (step === "turn") await new Promise((resolve) => setImmediate(resolve));
    else if (step === "reopen") [stream.active, stream.active] = [false, (begin(), true)];
    else if (step.startsWith("use")) {
      if (!isOpen) continue;
      if (step !== "use") meant.forEach((opening) => opening.mayBeCut = true);
      isOpen = false;
      if (step === "use") note(stream.use(() => {}));
      else calls.push(assertRejects(() => stream.use(() => JSON.parse("")), SyntaxError));
    } else if (step === "open") {
      begin(),
        calls.push(stream.open().catch((e) => e.code === "ECANCELED" || errors.push(e.code)));
    } else {
      if (step === "cancel") meant.forEach((opening) => opening.mayBeCut = true);
      isOpen = false;
      note(step === "cancel" ? stream.cancel() : stream[Symbol.asyncDispose]());
    }
    // The arguments were taken at the call.
    bytes.fill(63);
    text = "changed";
  }
  note(stream[Symbol.asyncDispose]());
  await Promise.all(calls);

  const texts = new Set<string>();
  for (const { bytes, isWhole } of await receiver.finish()) {
    if (!isWhole) continue;
    let content: Uint8Array = bytes;
    for (let left = receiver.archives; left > 0; left--) content = gunzipSync(content);
    const text = fromUtf8(content),
      { text: whole = "", mayBeCut } = meant[parseInt(text) - 1] ?? {};
    if (mayBeCut && !receiver.seesCuts) assert(whole.startsWith(text), `It got ${text}`);
    else assertEquals(text, whole, "A clean end came with other bytes than were put");
    texts.add(text);
  }
  const isLost = meant.some(({ text, mayBeCut }) => text !== "" && !mayBeCut && !texts.has(text));
  const hasFailed = receiver.seesCuts && failsAt >= 0;
  if (hasFailed) assert(!isLost || errors.length > 0 || stream.error, "A loss was silent");
  else {
    assert(!isLost, `Output was lost, with ${errors}`);
    const allowed = steps.some((step) => /cancel|throw/.test(step)) ? ["ECANCELED"] : [];
    assertEquals(errors.filter((code) => !allowed.includes(code)), []);
  }
}

describe("a writer, however it is closed and opened again,", LOOPBACK, () => {
  it("ends a sink cleanly only with all that was put, also through gzip", async () => {
    await fc.assert(fc.asyncProperty(cases, (given) => play(given, onSink(given))), runs(1500));
  });

  for (const isSecure of [false, true]) {
    it(`delivers what was put in each opening of a ${isSecure ? "TLS" : "TCP"} socket`, {
      ignore: keepsReadSockets,
    }, async () => {
      const property = fc.asyncProperty(cases, (given) => play(given, onSocket(isSecure)));
      await fc.assert(property, runs(isSecure ? 40 : 150));
    });
  }
});
