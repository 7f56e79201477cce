// Lists the chunks of a PNG image, checks them, and writes a copy without its text, time and Exif.
//
//   deno run --allow-read --allow-write examples/strip_png.ts IMAGE COPY

import { crc32 } from "node:zlib";
import { type Cursor, InFile, OutFile, perr, pout } from "../mod.ts";

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const METADATA = new Set(["tEXt", "zTXt", "iTXt", "tIME", "eXIf"]);

interface Chunk {
  type: string;
  data: Uint8Array;
  crc: number;
}

function chunk(input: Cursor): Chunk {
  const size = input.readNumber("u32be");
  const type = input.readText(4);
  const data = input.readBytes(size);
  const crc = input.readNumber("u32be");
  if (crc !== crc32(data, crc32(type))) {
    throw new Error(`A ${JSON.stringify(type)} chunk is damaged`);
  }
  return { type, data, crc };
}

function readPng(path: string): Chunk[] {
  using file = new InFile(path, { binary: true }).open();
  if (!file.skipText(SIGNATURE)) throw new Error(`${path} is not a PNG image`);
  const chunks: Chunk[] = [];
  while (chunks.at(-1)?.type !== "IEND") chunks.push(file.parse(chunk));
  return chunks;
}

function writePng(path: string, chunks: Chunk[]): void {
  using file = new OutFile(path).open();
  file.put(SIGNATURE);
  for (const { type, data, crc } of chunks) {
    file.putNumber("u32be", data.length);
    file.put(type);
    file.put(data);
    file.putNumber("u32be", crc);
  }
}

const [image, copy, extra] = Deno.args;
try {
  if (!image || !copy || extra !== undefined) {
    throw new Error("Give an image, and a name for its copy");
  }
  const chunks = readPng(image);
  writePng(copy, chunks.filter(({ type }) => !METADATA.has(type)));
  for (const { type, data } of chunks) {
    pout.putf("%s %9d bytes%s\n", type, data.length, METADATA.has(type) ? ", removed" : "");
  }
} catch (error) {
  perr.putf("strip_png: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
