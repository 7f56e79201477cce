import { Buffer } from "node:buffer";
import RedisParser from "redis-parser";
import { AsyncInStream, type Cursor } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import type { Job } from "./race.ts";

type Reply = string | number | null | Reply[];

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

/** Commands as in an append-only file, and the replies that a cache gives; in chunks of `size`. */
function traffic(wideShare: number, size: number): Buffer[] {
  const { below, pick } = seeded(1);
  const bulk = (text: string): string => `$${Buffer.byteLength(text)}\r\n${text}\r\n`;
  const value = (): string =>
    bulk((below(1000) < 1000 * wideShare ? "café " : "value ").repeat(1 + below(12)));
  const command = (): string => `*3\r\n${bulk("SET")}${bulk(`user:${below(1e6)}`)}${value()}`;
  const kinds = [command, command, value, () => "+OK\r\n", () => `:${below(1e6)}\r\n`];
  const bytes = Buffer.from(Array.from({ length: 300_000 }, () => pick(kinds)()).join(""));
  const starts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => i * size);
  return starts.map((at) => bytes.subarray(at, at + size));
}

/** Mixes the length and last character of each string, and each number, into `sum`. */
function digest(sum: number, value: Reply): number {
  if (Array.isArray(value)) return value.reduce(digest, sum + 1);
  const part = typeof value === "string"
    ? value.length + value.charCodeAt(value.length - 1)
    : value;
  return (Math.imul(sum, 31) + (part ?? 0)) | 0;
}

/** 300,000 Redis messages in chunks of `size` bytes. `wideShare` of the values are not ASCII. */
export function parseJob(name: string, size: number, wideShare: number = 0): Job {
  const chunks = traffic(wideShare, size);
  async function* source(): AsyncGenerator<Buffer> {
    yield* chunks;
  }
  const ours = async (): Promise<number> => {
    let sum = 0;
    await using input = await new AsyncInStream(source()).open();
    for await (const message of input.parseAll(reply)) sum = digest(sum, message);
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
  return { name, target: 0.6, ours, peers: { "redis-parser": peer } };
}
