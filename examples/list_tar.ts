// Lists the size and name of each member of a tar archive, which may be compressed with gzip.
// It reads the v7, ustar, GNU and pax formats. An archive that is cut off or damaged is an error.
//
//   deno run --allow-read examples/list_tar.ts FILE
//   xzcat FILE | deno run examples/list_tar.ts -

import { Buffer, isUtf8 } from "node:buffer";
import { type Cursor, InGzip, perr, pin, pout, runTool, sprintf, StreamError } from "../mod.ts";

const BLOCK = 512;

interface Header {
  type: string;
  name: string;
  size: number;
  /** For a sparse file of the GNU format, this is the size with its holes. */
  fullSize: number | undefined;
  /** Whether blocks with more of a sparse file's map follow the header. */
  hasMoreMap: boolean;
}

/** Reads a header. It gives `null` for a block of zeros, which ends the archive. */
function header(input: Cursor): Header | null {
  const offset = input.tellx();
  const block = input.readText(BLOCK);
  if (!/[^\0]/.test(block)) return null;
  const field = (start: number, size: number): string => block.slice(start, start + size);
  if (!hasRightChecksum(block)) {
    const cause = offset === 0 ? "This is not a tar archive, or it" : "The archive";
    throw new StreamError(
      "EBADMSG",
      `${cause} is damaged: the header at offset ${offset} has a wrong checksum`,
    );
  }
  const type = field(156, 1);
  const isSparse = type === "S";
  if (isSparse && field(257, 6) !== "ustar ") {
    throw new StreamError("ENOTSUP", "Sparse files of star are not read");
  }
  // Only ustar and pax keep the start of a long name here. The GNU format keeps times.
  const folder = field(257, 6) === "ustar\0" ? beforeNul(field(345, 155)) : "";
  return {
    type,
    name: (folder && `${folder}/`) + beforeNul(field(0, 100)),
    // A hard link has no content, though some programs give it the size of its file.
    size: type === "1" ? 0 : headerNumber(field(124, 12)),
    fullSize: isSparse ? headerNumber(field(483, 12)) : undefined,
    hasMoreMap: isSparse && field(482, 1) !== "\0",
  };
}

/** The checksum counts its own field as spaces. Some old programs add the bytes with a sign. */
function hasRightChecksum(block: string): boolean {
  const bytes = Buffer.from(block, "latin1").fill(" ", 148, 156);
  const unsigned = bytes.reduce((sum, byte) => sum + byte, 0);
  const signed = Int8Array.from(bytes).reduce((sum, byte) => sum + byte, 0);
  return [unsigned, signed].includes(parseInt(block.slice(148, 156), 8));
}

/** A number in a header is octal. One too large for that is the byte 0x80 and then base 256. */
function headerNumber(field: string): number {
  if (field.startsWith("\x80")) {
    return checkedSize(Number(`0x${Buffer.from(field.slice(1), "latin1").toString("hex")}`), field);
  }
  const digits = /^\0? *([0-7]*)(?:[ \0]|$)/.exec(field)?.[1];
  return checkedSize(digits === undefined ? NaN : parseInt(`0${digits}`, 8), field);
}

/** A number in a pax record is decimal. An empty one counts as missing. */
function paxNumber(text: string | undefined): number | undefined {
  return text ? checkedSize(/^\d+$/.test(text) ? Number(text) : NaN, text) : undefined;
}

function checkedSize(size: number, text: string): number {
  if (Number.isSafeInteger(size)) return size;
  throw new StreamError(
    "EBADMSG",
    `The archive is damaged: "${printable(text.replace(/\0+$/, ""))}" is not a size`,
  );
}

/** Reads the records of a pax header. Each is `LENGTH KEY=VALUE\n`, and LENGTH counts itself. */
function paxRecords(input: Cursor): Map<string, string> {
  const records = new Map<string, string>();
  while (!input.eof && input.preview() !== "\0") {
    const start = input.tellx();
    const length = Number(input.token("0-9")) - (input.tellx() - start);
    const [, key, value] = /^ +([^=]*)=(.*)\n$/s.exec(input.readText(Math.max(length, 0))) ?? [];
    if (key === undefined) {
      throw new StreamError("EBADMSG", `The pax record at offset ${start} is damaged`);
    }
    records.set(key, beforeNul(value!));
  }
  return records;
}

function beforeNul(text: string): string {
  return text.split("\0", 1)[0]!;
}

/** Spells a name as GNU tar does, with escapes for bytes that are not printable UTF-8. */
function printable(name: string): string {
  const special =
    /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^ -~]|\\/g;
  return name.replace(special, (found) => {
    const bytes = Buffer.from(found, "latin1");
    if (isUtf8(bytes) && !/[\\\p{Cc}\p{Cn}\p{Zl}\p{Zp}]/u.test(`${bytes}`)) return `${bytes}`;
    const letter = "abtnvfr\\"["\x07\b\t\n\v\f\r\\".indexOf(found)];
    return letter ? `\\${letter}` : Array.from(bytes, (byte) => sprintf("\\%03o", byte)).join("");
  });
}

async function list(path: string): Promise<void> {
  const source = path === "-" ? pin : path;
  // A name may be in any encoding. With Latin-1, each of its bytes is read as one character.
  await using tar = await new InGzip(source, { encoding: "latin1", orPlain: true }).open();
  if (await tar.atEof()) {
    throw new StreamError("EBADMSG", "The file is empty, so it is not a tar archive");
  }
  const padding = (size: number): number => (BLOCK - size % BLOCK) % BLOCK;
  // Some headers are not members. They describe all later members, or only the next one.
  let forAll = new Map<string, string>();
  let forNext: Map<string, string> | undefined;
  let longName: string | undefined;
  let next: Header | null | undefined;

  while (!await tar.atEof() && (next = await tar.parse(header)) !== null) {
    const { type } = next;
    if ("gxXLK".includes(type)) {
      if (type === "g") forAll = await tar.frame(next.size, paxRecords);
      else if (type === "L") longName = beforeNul(await tar.readText(next.size));
      else if (type === "K") await tar.readText(next.size); // The target of a link is not listed.
      else forNext = await tar.frame(next.size, paxRecords);
      if (type !== "g") forNext ??= new Map();
      await tar.readBytes(padding(next.size));
      const label = type === "g" && forAll.get("GNU.volume.label");
      if (label) pout.putf("%10d %s\n", 0, printable(label));
      continue;
    }

    const pax = (key: string): string | undefined => forNext?.get(key) ?? forAll.get(key);
    const name = printable(pax("GNU.sparse.name") || pax("path") || longName || next.name);
    const size = paxNumber(pax("size")) ?? next.size;
    const fullSize = paxNumber(pax("GNU.sparse.realsize") ?? pax("GNU.sparse.size"));
    forNext = longName = undefined;
    if (size > 0 && "2346".includes(type)) {
      // GNU tar expects content after such a header, and other programs do not.
      throw new StreamError(
        "ENOTSUP",
        `A symbolic link, device or pipe with a size is not read: ${name}`,
      );
    }
    pout.putf("%10d %s\n", fullSize ?? next.fullSize ?? size, name);

    for (let more = next.hasMoreMap; more;) more = (await tar.readBytes(BLOCK))[504] !== 0;
    // A directory has no content, whatever its size. To extract a plain file, read the first
    // `size` bytes of this stream. Closing it skips the rest, and fails if that is cut off.
    await using _content = tar.take(type === "5" ? 0 : size + padding(size));
  }

  if (forNext !== undefined) {
    throw tar.malformed("The archive ends between the headers of a member");
  }
  if (next !== null) {
    perr.putLine("list_tar: The archive has no end blocks, so members may be missing");
  }
  if ((await tar.peekBytes(BLOCK)).some((byte) => byte !== 0)) {
    throw tar.malformed("The archive is damaged: it has a lone block of zeros");
  }
  await tar.skip(Infinity); // The checksum of gzip comes last.
}

await runTool(async () => {
  if (Deno.args.length !== 1) throw new StreamError("EINVAL", "Give one tar or tar.gz file");
  await list(Deno.args[0]!).catch((error) => {
    if (error.code === "ENODATA") error.message = `The file is cut off. ${error.message}`;
    throw error;
  });
});
