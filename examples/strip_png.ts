// Lists the chunks of a PNG image, checks them, and writes a copy without its text, time and Exif.
//
//   deno run --allow-read --allow-write examples/strip_png.ts IMAGE COPY

import { crc32 } from "node:zlib";
import { type Builder, type Cursor, InFile, OutFile, pout, runTool, StreamError } from "../mod.ts";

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
    throw input.malformed(`A ${JSON.stringify(type)} chunk is damaged`);
  }
  return { type, data, crc };
}

function readPng(path: string): Chunk[] {
  using file = new InFile(path, { binary: true }).open();
  if (!file.skipText(SIGNATURE)) throw new StreamError("EBADMSG", `${path} is not a PNG image`);
  const chunks: Chunk[] = [];
  while (chunks.at(-1)?.type !== "IEND") chunks.push(file.parse(chunk));
  return chunks;
}

function putPng(file: Builder, chunks: Chunk[]): void {
  file.put(SIGNATURE);
  for (const { type, data, crc } of chunks) {
    file.putNumber("u32be", data.length);
    file.put(type);
    file.put(data);
    file.putNumber("u32be", crc);
  }
}

await runTool(() => {
  const [image, copy, extra] = Deno.args;
  if (!image || !copy || extra !== undefined) {
    throw new StreamError("EINVAL", "Give an image, and a name for its copy");
  }
  const chunks = readPng(image);
  const kept = chunks.filter(({ type }) => !METADATA.has(type));
  new OutFile(copy).use((file) => putPng(file, kept));
  for (const { type, data } of chunks) {
    pout.putf("%s %9d bytes%s\n", type, data.length, METADATA.has(type) ? ", removed" : "");
  }
});
