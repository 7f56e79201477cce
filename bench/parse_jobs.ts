import { Buffer } from "node:buffer";
import RedisParser from "redis-parser";
import { AsyncInStream, type Cursor } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import type { Job } from "./race.ts";
import { stored } from "./stored.ts";

export type Reply = string | number | null | Reply[];

/** Gives what `redis-parser` gives by default: strings and numbers. */
function reply(input: Cursor): Reply {
  const kind = input.get(), head = input.readUntil("\r\n");
  if (kind === "+") return head;
  const size = Number(head);
  if (!Number.isInteger(size)) throw new Error(`Not an integer: ${head}`);
  if (kind === ":") return size;
  if (size === -1) return null;
  if (kind === "*") {
    const items: Reply[] = [];
    while (items.length < size) items.push(reply(input));
    return items;
  }
  const text = input.readText(size);
  input.expect("\r\n");
  return text;
}

/** The same, with no text made of the lengths. */
export function strictReply(input: Cursor): Reply {
  const kind = input.get();
  if (kind === "+") return input.readUntil("\r\n");
  const size = input.readInteger();
  input.expect("\r\n");
  if (kind === ":") return size;
  if (size === -1) return null;
  if (kind === "*") {
    const items: Reply[] = [];
    while (items.length < size) items.push(strictReply(input));
    return items;
  }
  const text = input.readText(size);
  input.expect("\r\n");
  return text;
}

/** What is parsed. */
export interface Traffic {
  /** Commands, as in an append-only file; or a mix of those and the short replies of a cache. */
  kind: "commands" | "mix";
  chunkSize: number;
  /** The share of values that hold text beyond ASCII. */
  wideShare?: number;
}

function bytesOf({ kind, wideShare = 0 }: Traffic): Buffer {
  const { below, pick } = seeded(1);
  const bulk = (text: string): string => `$${Buffer.byteLength(text)}\r\n${text}\r\n`;
  const value = (): string =>
    bulk((below(1000) < 1000 * wideShare ? "café " : "value ").repeat(1 + below(12)));
  const command = (): string => `*3\r\n${bulk("SET")}${bulk(`user:${below(1e6)}`)}${value()}`;
  const replies = [command, value, () => "+OK\r\n", () => `:${below(1e6)}\r\n`];
  const kinds = kind === "mix" ? [command, ...replies] : [command];
  return Buffer.from(Array.from({ length: 300_000 }, () => pick(kinds)()).join(""));
}

function chunksOf(dir: string, traffic: Traffic): Buffer[] {
  const { kind, wideShare = 0, chunkSize: size } = traffic;
  const bytes = stored(`${dir}/${kind}-${wideShare}.redis`, () => bytesOf(traffic));
  const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => i * size);
  return starts.map((at) => bytes.subarray(at, at + size));
}

/** Mixes the length and last character of each string, and each number, into `sum`. */
export function digest(sum: number, value: Reply): number {
  if (Array.isArray(value)) return value.reduce(digest, sum + 1);
  const part = typeof value === "string"
    ? value.length + value.charCodeAt(value.length - 1)
    : value;
  return (Math.imul(sum, 31) + (part ?? 0)) | 0;
}

/** 300,000 Redis messages: with `readInteger` and `parseEach`, or with `readUntil` and `parseAll`. */
export function parseJob(
  dir: string,
  name: string,
  call: "parseEach" | "parseAll",
  traffic: Traffic,
): Job {
  const chunks = chunksOf(dir, traffic);
  async function* source(): AsyncGenerator<Buffer> {
    yield* chunks;
  }
  const ours = async (): Promise<number> => {
    let sum = 0;
    await using input = await new AsyncInStream(source(), { timeout: 60_000 }).open();
    if (call === "parseEach") {
      await input.parseEach(strictReply, (message) => sum = digest(sum, message));
    } else for await (const message of input.parseAll(reply)) sum = digest(sum, message);
    return sum;
  };
  const peer = async (): Promise<number> => {
    let sum = 0;
    const parser = new RedisParser({
      returnReply: (message: Reply) => sum = digest(sum, message),
      returnError: reportError,
    });
    for await (const chunk of source()) parser.execute(chunk);
    return sum;
  };
  return { name, target: call === "parseEach" ? 1 : 0.6, ours, peers: { "redis-parser": peer } };
}
