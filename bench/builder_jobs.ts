// Binary output. Every side hands its bytes to a sink that only sums them up.

import { crc32 } from "node:zlib";
import { serialize } from "pg-protocol";
import { AsyncOutStream, type Builder, OutStream, type SyncSink } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import type { Job } from "./race.ts";

const MESSAGES = 300_000;
const SAMPLES = 20_000_000;

class Checksum implements SyncSink {
  sum = 0;

  writeSync(p: Uint8Array): number {
    this.sum = crc32(p, this.sum);
    return p.length;
  }
}

type Values = (string | null)[];

function parameters(): Values[] {
  const { below, pick } = seeded(1);
  return Array.from({ length: 1000 }, () => [
    `${below(1e7)}`,
    pick(["bolt", "washer", "hex nut", "rivet", "Åland"]),
    `user${below(1e5)}@example.com`,
    below(5) === 0 ? null : new Date(below(2e9) * 1000).toISOString(),
    "a note of some length ".repeat(below(5)),
  ]);
}

/** PostgreSQL's Bind message, with parameters and results as text. */
function bind(out: Builder, statement: string, values: Values): void {
  out.put("B");
  out.putFrame((size) => out.putNumber("i32be", size + 4), () => {
    out.putByte(0);
    out.put(statement);
    out.putByte(0);
    out.putNumber("i16be", values.length);
    for (let i = 0; i < values.length; i++) out.putNumber("i16be", 0);
    out.putNumber("i16be", values.length);
    for (const value of values) {
      if (value === null) out.putNumber("i32be", -1);
      else out.putFrame("i32be", value);
    }
    out.putNumber("i16be", 1);
    out.putNumber("i16be", 0);
  });
}

export function bindJob(name: string, isAwaited: boolean): Job {
  const rows = parameters();
  const statement = "insert_order";
  const toFile = (): number => {
    const sink = new Checksum();
    const file = new OutStream(sink).open();
    for (let i = 0; i < MESSAGES; i++) {
      file.putMessage((out) => bind(out, statement, rows[i % rows.length]!));
    }
    file.close();
    return sink.sum;
  };
  const toSocket = async (): Promise<number> => {
    const sink = new Checksum();
    const write = (p: Uint8Array): Promise<number> => Promise.resolve(sink.writeSync(p));
    const socket = await new AsyncOutStream({ write }).open();
    for (let i = 0; i < MESSAGES; i++) {
      await socket.putMessage((out) => bind(out, statement, rows[i % rows.length]!));
    }
    await socket.close();
    return sink.sum;
  };
  // Its messages are gathered too, so that both sides call the sink as seldom.
  const peer = (): number => {
    const sink = new Checksum();
    const batch = new Uint8Array(65_536);
    let size = 0;
    for (let i = 0; i < MESSAGES; i++) {
      const message = serialize.bind({ statement, values: rows[i % rows.length]! });
      if (size + message.length > batch.length) size -= sink.writeSync(batch.subarray(0, size));
      batch.set(message, size);
      size += message.length;
    }
    sink.writeSync(batch.subarray(0, size));
    return sink.sum;
  };
  return { name, target: 1, ours: isAwaited ? toSocket : toFile, peers: { "pg-protocol": peer } };
}

/** The samples go out in blocks of `block`. The peer swaps the bytes of a big-endian block itself. */
function sampleJob(samples: Int16Array, type: "i16le" | "i16be", block: number): Job {
  const ours = (): number => {
    const sink = new Checksum();
    const out = new OutStream(sink).open();
    for (let at = 0; at < SAMPLES; at += block) {
      out.putNumbers(type, samples.subarray(at, at + block));
    }
    out.close();
    return sink.sum;
  };
  const typed = (): number => {
    const sink = new Checksum();
    const swapped = new Int16Array(type === "i16be" ? block : 0);
    for (let at = 0; at < SAMPLES; at += block) {
      let part = samples.subarray(at, at + block);
      if (type === "i16be") {
        for (let i = 0; i < part.length; i++) swapped[i] = part[i]! << 8 | part[i]! >> 8 & 0xff;
        part = swapped.subarray(0, part.length);
      }
      sink.writeSync(new Uint8Array(part.buffer, part.byteOffset, part.byteLength));
    }
    return sink.sum;
  };
  const how = block === SAMPLES ? "at once" : `${block} at a time`;
  const name = `putNumbers("${type}") of 20 million samples, ${how}`;
  return { name, target: 0.8, ours, peers: { "a typed array": typed } };
}

export function putNumbersJobs(): Job[] {
  const samples = new Int16Array(SAMPLES).map((_, i) => Math.imul(i, 40_503));
  const types = ["i16le", "i16be"] as const;
  return types.flatMap((type) => [SAMPLES, 4096].map((block) => sampleJob(samples, type, block)));
}
