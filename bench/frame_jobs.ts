// Binary input: the rows of a PostgreSQL result, and samples of sound.

import { Buffer } from "node:buffer";
import { EventEmitter } from "node:events";
import { parse } from "pg-protocol";
import { AsyncInStream, type Cursor, InFile, OutMemory } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import type { Job } from "./race.ts";
import { stored } from "./stored.ts";

const ROWS = 300_000;
const SAMPLES = 20_000_000, BLOCK = 4096;

type Row = (string | null)[];
type Random = ReturnType<typeof seeded>;

function row(input: Cursor): Row {
  const fields: Row = new Array(input.readNumber("i16be"));
  for (let i = 0; i < fields.length; i++) {
    const size = input.readNumber("i32be");
    fields[i] = size < 0 ? null : input.readText(size);
  }
  return fields;
}

function ignore(): undefined {}

function message(input: Cursor): Row | undefined {
  const type = input.readText(1);
  return input.frame(input.readNumber("i32be") - 4, type === "D" ? row : ignore);
}

/** Each makes the row with a given number. */
const TABLES: Record<"users" | "cities", (id: number, random: Random) => Row> = {
  // A fifth have a name beyond ASCII, and a fifth a null.
  users: (id, { below, pick }) => [
    `${id}`,
    pick(["Ada Byron", "Grace Murray", "Edsger Wybe", "Barbara Jane", "Søren Åby"]),
    `user${below(1e5)}@example.com`,
    below(5) === 0 ? null : new Date(below(2e9) * 1000).toISOString(),
    `${below(1e5) / 100}`,
    "a note of some length ".repeat(below(7)),
  ],
  cities: (id, { below, pick }) => [
    `${id}`,
    `customer ${below(1e5)}`,
    pick(["Oslo", "Lisbon", "Buenos Aires", "Cairo", "Tromsø", "東京", "São Paulo", "Київ"]),
    `${below(1e5) / 100}`,
    new Date(below(2e9) * 1000).toISOString(),
  ],
};

/** The messages that hold the rows of a table. */
function resultOf(table: keyof typeof TABLES): Uint8Array {
  const random = seeded(1);
  using out = new OutMemory({ bufSize: 65_536 }).open();
  for (let id = 0; id < ROWS; id++) {
    const fields = TABLES[table](id, random);
    out.put("D");
    out.putFrame((size) => out.putNumber("i32be", size + 4), () => {
      out.putNumber("i16be", fields.length);
      for (const field of fields) {
        if (field === null) out.putNumber("i32be", -1);
        else out.putFrame("i32be", field);
      }
    });
  }
  return out.bytes();
}

function chunksOf(bytes: Buffer): Buffer[] {
  const count = Math.ceil(bytes.length / 65_536);
  return Array.from({ length: count }, (_, i) => bytes.subarray(i * 65_536, (i + 1) * 65_536));
}

/** Mixes the length and last character of each field into `sum`. */
export function digestRow(sum: number, fields: Row): number {
  for (const field of fields) {
    const part = field ? field.length + field.charCodeAt(field.length - 1) : 0;
    sum = (Math.imul(sum, 31) + part) | 0;
  }
  return sum;
}

export function postgresJob(dir: string, name: string, table: keyof typeof TABLES): Job {
  const chunks = chunksOf(stored(`${dir}/${table}.rows`, () => resultOf(table)));
  async function* source(): AsyncGenerator<Buffer> {
    yield* chunks;
  }
  const ours = async (): Promise<number> => {
    let sum = 0;
    await using input = await new AsyncInStream(source(), { binary: true, timeout: 60_000 }).open();
    await input.parseEach(message, (fields) => sum = digestRow(sum, fields!));
    return sum;
  };
  const peer = async (): Promise<number> => {
    let sum = 0;
    const socket = new EventEmitter();
    parse(socket as NodeJS.ReadableStream, (message: object) => {
      sum = digestRow(sum, (message as { fields: Row }).fields);
    });
    for await (const chunk of source()) socket.emit("data", chunk);
    return sum;
  };
  return { name, target: 1.2, ours, peers: { "pg-protocol": peer } };
}

/** It goes block by block, so that the engine compiles the same loop for every contender. */
function loudest(samples: Int16Array, peak: number): number {
  for (let at = 0; at < samples.length; at += BLOCK) {
    peak = loudestBetween(samples, at, Math.min(at + BLOCK, samples.length), peak);
  }
  return peak;
}

function loudestBetween(samples: Int16Array, from: number, to: number, peak: number): number {
  for (let i = from; i < to; i++) if (samples[i]! > peak) peak = samples[i]!;
  return peak;
}

/** Finds the peak of a file of samples, which is written to `path`. */
export function sampleJobs(path: string): Job[] {
  const { below } = seeded(1);
  const samples = new Int16Array(SAMPLES).map(() => below(30_000) - 15_000);
  Deno.writeFileSync(path, new Uint8Array(samples.buffer));
  const job = (type: "i16le" | "i16be", block: number): Job => ({
    name: `readNumbers of 20 million ${type}, ${
      block === SAMPLES ? "at once" : `${block} at a time`
    }`,
    target: 0.8,
    ours(): number {
      using file = new InFile(path).open();
      let peak = 0;
      for (let left = SAMPLES; left > 0; left -= block) {
        peak = loudest(file.readNumbers(type, Math.min(left, block)), peak);
      }
      return peak;
    },
    peers: {
      "an Int16Array over the file's bytes"(): number {
        const { buffer } = Deno.readFileSync(path);
        if (type === "i16be") Buffer.from(buffer).swap16();
        return loudest(new Int16Array(buffer), 0);
      },
    },
  });
  return [job("i16le", SAMPLES), job("i16le", BLOCK), job("i16be", SAMPLES)];
}
