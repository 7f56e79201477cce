import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { crc32, deflateSync } from "node:zlib";
import { deno, PROCESSES, raw, ROOT, run, tempDir } from "../support.ts";

function chunk(type: string, data: Uint8Array) {
  const bytes = Buffer.concat([Buffer.alloc(4), raw(type), data, Buffer.alloc(4)]);
  bytes.writeUint32BE(data.length);
  bytes.writeUint32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** One red pixel, with `extra` chunks after the header. */
const image = (...extra: Uint8Array[]) =>
  new Uint8Array(Buffer.concat([
    raw("\x89PNG\r\n\x1a\n"),
    chunk("IHDR", raw("\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0")),
    ...extra,
    chunk("IDAT", deflateSync(raw("\0\xff\0\0"), { level: 0 })),
    chunk("IEND", raw("")),
  ]));

const strip = (...args: string[]) =>
  run(deno("run", "--allow-read", "--allow-write", `${ROOT}examples/strip_png.ts`, ...args));

describe("the PNG stripper", PROCESSES, () => {
  it("lists the chunks, and copies all but the metadata", async () => {
    using dir = tempDir();
    const gamma = chunk("gAMA", raw("\0\0\xb1\x8f"));
    const path = dir.file("in.png", image(chunk("tEXt", raw("Title\0caf\xe9")), gamma));
    const { code, out } = await strip(path, dir.file("out.png"));
    assertEquals([code, out.replace(/ +/g, " ")], [
      0,
      "IHDR 13 bytes\ntEXt 10 bytes, removed\ngAMA 4 bytes\nIDAT 15 bytes\nIEND 0 bytes\n",
    ]);
    assertEquals(Deno.readFileSync(dir.file("out.png")), image(gamma));
  });

  it("names what is wrong with a bad image, and writes nothing", async () => {
    using dir = tempDir();
    const cases: [Uint8Array, string][] = [
      [raw("GIF89a and more"), "is not a PNG image"],
      [raw("\x89PNG"), "is not a PNG image"],
      [image().slice(0, 50), "Missing 6 of the 15 bytes at offset 41"],
      [image().slice(0, -12), "Missing 4 of the 4 bytes at offset 60"],
      [image().with(20, 9), 'A "IHDR" chunk is damaged'],
      [image().with(8, 0xff), "is above the limit"],
    ];
    for (const [bytes, reason] of cases) {
      const { code, err } = await strip(dir.file("in.png", bytes), dir.file("out.png"));
      assertStringIncludes(err, reason);
      assertEquals([code, [...Deno.readDirSync(dir.path)].length], [1, 1]);
    }
  });
});
