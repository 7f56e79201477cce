// Runs the steps of the scan vectors, and of the property tests, on any input stream.
import { AsyncInStream, type InStream, StreamError } from "../../mod.ts";
import { fromRaw, utf8 } from "../support.ts";

export type Step = [method: string, ...args: (string | number)[]];

function begin(stream: InStream | AsyncInStream, [method, ...args]: Step): [unknown, Uint8Array?] {
  const call = (name: string, ...given: unknown[]) =>
    Reflect.get(stream, name).apply(stream, given);
  if (method === "eof") return [stream instanceof AsyncInStream ? stream.atEof() : stream.eof];
  if (method === "eol") return [stream instanceof AsyncInStream ? stream.atEol() : stream.eol];
  if (!["tokenInto", "lineInto", "read"].includes(method)) return [call(method, ...args)];
  const buf = new Uint8Array(args.at(-1) as number);
  if (method === "read") return [call("read", buf, buf.length), buf];
  return [call(method.replace("Into", ""), ...args.slice(0, -1), buf), buf];
}

/** The result of one step, in the form that the vectors use. */
export async function perform(stream: InStream | AsyncInStream, step: Step) {
  try {
    const [pending, buf] = begin(stream, step);
    const result = await pending;
    if (buf) return fromRaw(buf.subarray(0, result as number));
    return result instanceof Uint8Array ? fromRaw(result) : result ?? null;
  } catch (error) {
    if (error instanceof StreamError) return { error: error.code };
    throw error;
  }
}

/** A channel that gives one chunk a read, and fails a read that would wait for ever. */
export function channel(...chunks: (Uint8Array | null)[]) {
  return {
    readSync(p: Uint8Array) {
      const chunk = chunks.shift();
      if (chunk === undefined) throw new Error("This read would block");
      if (chunk === null) return chunks.unshift(null), null;
      if (chunk.length > p.length) chunks.unshift(chunk.subarray(p.length));
      p.set(chunk.subarray(0, p.length));
      return Math.min(chunk.length, p.length);
    },
  };
}

export async function* byteByByte(data: Uint8Array) {
  for (const byte of data) yield Uint8Array.of(byte);
}

/** An open stream on a channel that the test feeds. `null` ends it, and an error breaks it. */
export async function fedStream(options = {}) {
  let channel: ReadableStreamDefaultController<Uint8Array>;
  const source = new ReadableStream<Uint8Array>({ start: (given) => void (channel = given) });
  const feed = (next: string | Error | null) => {
    if (typeof next === "string") channel.enqueue(utf8(next));
    else if (next === null) channel.close();
    else channel.error(next);
  };
  return Object.assign(await new AsyncInStream(source, options).open(), { feed });
}
