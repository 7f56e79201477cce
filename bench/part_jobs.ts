// Sub-streams whose end is in the content. Each reads from memory, in pieces of 64 KiB.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import { Readable } from "node:stream";
import { deflateSync, gzipSync, inflateSync } from "node:zlib";
import busboy from "busboy";
import { AsyncInStream, type Cursor, InMemory } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import type { Job } from "./race.ts";
import { stored } from "./stored.ts";

const SIZE = 100e6, PIECE = 65_536;
const BOUNDARY = "------------------------d74496d66958873e";
const DELIMITER = `\r\n--${BOUNDARY}`;

async function* piecesOf(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
}

/** Copies what `take` gives of a stream of `bytes` to nowhere, and returns the count. */
async function copy(bytes: Buffer, take: (input: AsyncInStream) => unknown): Promise<number> {
  await using input = await new AsyncInStream(piecesOf(bytes), { timeout: 60_000 }).open();
  await using part = await take(input) as AsyncInStream;
  return await part.copyTo({ writeSync: (p) => p.length });
}

function randomBytes(size: number): Buffer {
  const { below } = seeded(1);
  return Buffer.from(new Uint16Array(size / 2).map(() => below(65_536)).buffer);
}

/** Words that compress as source code does. */
function prose(size: number, { below, pick }: ReturnType<typeof seeded>): string {
  const words = ["const", "stream", "return", "if (", "größe", "await", ");\n", "=", "buffer"];
  let text = "";
  while (text.length < size) text += below(4) === 0 ? `${below(1e4)} ` : `${pick(words)} `;
  return text;
}

function formOf(file: Buffer): Buffer {
  const head = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n`;
  return Buffer.concat([Buffer.from(head), file, Buffer.from(`${DELIMITER}--\r\n`)]);
}

function upload(form: Buffer): Promise<number> {
  return copy(
    form,
    async (input) => (await input.skipUntil("\r\n\r\n"), input.takeUntil(DELIMITER)),
  );
}

async function uploadByBusboy(form: Buffer): Promise<number> {
  let size = 0;
  const parser = busboy({
    headers: { "content-type": `multipart/form-data; boundary=${BOUNDARY}` },
  });
  parser.on("file", (_: string, file: Readable) => file.on("data", (p) => size += p.length));
  await once(Readable.from(piecesOf(form)).pipe(parser), "close");
  return size;
}

function randomForm(dir: string): Buffer {
  return stored(`${dir}/random.form`, () => formOf(randomBytes(SIZE)));
}

export function uploadJob(dir: string): Job {
  const form = randomForm(dir);
  return {
    name: "100 MB through takeUntil",
    target: 1,
    ours: () => upload(form),
    peers: { busboy: () => uploadByBusboy(form) },
  };
}

export function nearMissJob(dir: string): Job {
  const form = randomForm(dir);
  const misses = Buffer.alloc(SIZE, DELIMITER.slice(0, -1) + "!" + "!" + DELIMITER.slice(1));
  const [whole, tenth] = [formOf(misses), formOf(misses.subarray(0, SIZE / 10))];
  const tenTimes = async (): Promise<number> => {
    let size = 0;
    for (let n = 0; n < 10; n++) size += await upload(tenth);
    return size;
  };
  return {
    name: "The same, nearly the boundary everywhere",
    target: 0.8,
    ours: () => upload(whole),
    peers: { "a tenth of it, ten times": tenTimes },
    baselines: { "(random bytes)": () => upload(form), "(busboy)": () => uploadByBusboy(whole) },
  };
}

export function objectsJob(dir: string, most: number): Job {
  const random = seeded(1);
  const object = (): Buffer => deflateSync(prose(random.below(most), random));
  const pack = stored(
    `${dir}/${most}.pack`,
    () => Buffer.concat(Array.from({ length: 20_000 }, object)),
  );
  const ours = (): number => {
    using input = new InMemory(pack).open();
    let size = 0;
    while (!input.eof) {
      using object = input.takeInflated("deflate");
      size += object.readAll().length;
    }
    return size;
  };
  const peer = (): number => {
    let size = 0;
    for (let at = 0; at < pack.length;) {
      const { buffer, engine } = inflateSync(pack.subarray(at), { info: true }) as unknown as {
        buffer: Buffer;
        engine: { bytesWritten: number };
      };
      size += buffer.length;
      at += engine.bytesWritten;
    }
    return size;
  };
  return {
    name: `20,000 zlib objects of up to ${most} bytes with takeInflated`,
    target: 2,
    ours,
    peers: { inflateSync: peer },
  };
}

export function memberJob(dir: string): Job {
  const archive = stored(
    `${dir}/member.gz`,
    () => gzipSync(Buffer.alloc(SIZE, prose(1e6, seeded(1)))),
  );
  const peer = async (): Promise<number> => {
    const pieces = ReadableStream.from(piecesOf(archive)) as ReadableStream<BufferSource>;
    let size = 0;
    for await (const p of pieces.pipeThrough(new DecompressionStream("gzip"))) size += p.length;
    return size;
  };
  return {
    name: "A gzip member of 100 MB with takeInflated",
    target: 1,
    ours: () => copy(archive, (input) => input.takeInflated("gzip")),
    peers: { DecompressionStream: peer },
  };
}

function chunkHead(input: Cursor, index: number): number | null {
  if (index > 0) input.expect("\r\n");
  const size = input.readInteger(16);
  input.expect("\r\n");
  return size > 0 ? size : null;
}

export function chunksJob(): Job {
  const count = Math.ceil(SIZE / 4096), chunk = `1000\r\n${"x".repeat(4096)}\r\n`;
  const body = Buffer.concat([Buffer.alloc(count * chunk.length, chunk), Buffer.from("0\r\n")]);
  return {
    name: "100 MB in chunks of 4 KiB with takeChunks",
    target: 0.5,
    ours: () => copy(body, (input) => input.takeChunks(chunkHead)),
    peers: { "copyTo alone": () => copy(body.subarray(0, count * 4096), (input) => input) },
  };
}
