// Lists the size and name of each entry of a zip archive, and checks it as `unzip -t` does.
// It reads the archive once from front to back, so a pipe serves as well as a file.
//
//   deno run --allow-read examples/unzip.ts FILE
//   cat FILE | deno run examples/unzip.ts
//
// It reads stored and deflated entries, and zip64. It stops at encryption, at any other method, at
// an archive in several parts, and at data before or between the entries, such as the program of a
// self-extracting archive. Unlike `unzip -t`, it refuses a name that has `..` as a part.

import { Buffer, isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { type Cursor, type InStream, openInput, pout, runTool, StreamError } from "../mod.ts";

// Each record starts with one of these signatures.
const LOCAL = Buffer.from("PK\x03\x04"), DESCRIPTOR = Buffer.from("PK\x07\x08");
const CENTRAL = Buffer.from("PK\x01\x02"), END = Buffer.from("PK\x05\x06");
const END64 = Buffer.from("PK\x06\x06"), LOCATOR = Buffer.from("PK\x06\x07");
/** A program that was ready to split an archive starts it with one of these, even if it did not. */
const SPLIT_MARKERS = [DESCRIPTOR, Buffer.from("PK00")];
// These are two flags, two methods, and the types of two extra fields.
const IS_ENCRYPTED = 1, HAS_DESCRIPTOR = 8;
const STORED = 0, DEFLATED = 8;
const ZIP64 = 1, UNICODE_NAME = 0x7075;
/** A field of 32 bits has this value when the real one is in a zip64 record. */
const TOO_LARGE = 0xffffffff;
/** Most programs search only about this many bytes at the end of a file for the end record. */
const END_SEARCH = 64 * 1024;
/** The upper half of code page 437, which `TextDecoder` does not have. */
const CP437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

const u16 = (input: Cursor): number => input.readNumber("u16le");
const u32 = (input: Cursor): number => input.readNumber("u32le");
const u64 = (input: Cursor): number => Number(input.readNumber("u64le"));

/** The checksum and size of an entry's content, and the size of its data in the archive. */
interface Totals {
  crc: number;
  size: number;
  packedSize: number;
}

interface Header extends Totals {
  flags: number;
  method: number;
  name: string;
  /** The name as it is stored, with one character for each byte. */
  rawName: string;
  /** Where the entry starts. Only a header in the central directory tells that. */
  offset: number;
}

/** Reads the header before an entry's data, or its longer copy in the central directory. */
function header(input: Cursor, isCentral: boolean): Header {
  input.skipBytes(isCentral ? 4 : 2); // The versions are not needed.
  const [flags, method, _time, crc] = [u16(input), u16(input), u32(input), u32(input)];
  let [packedSize, size] = [u32(input), u32(input)];
  const [nameSize, extraSize, commentSize] = [u16(input), u16(input), isCentral ? u16(input) : 0];
  if (isCentral) input.skipBytes(8); // Nor are the disk and the attributes.
  let offset = isCentral ? u32(input) : 0;
  const bytes = Buffer.from(input.readBytes(nameSize));
  let name = decodeName(bytes);
  const extraEnd = input.tellx() + extraSize;
  input.frame(extraSize, (extra) => {
    // Some programs pad the extra fields with a few zeros.
    while (extraEnd - extra.tellx() >= 4) {
      const type = u16(extra);
      extra.frame(u16(extra), (field) => {
        if (type === ZIP64) {
          if (size === TOO_LARGE) size = u64(field);
          if (packedSize === TOO_LARGE) packedSize = u64(field);
          if (offset === TOO_LARGE) offset = u64(field);
        } else if (type === UNICODE_NAME && field.getByte() === 1 && u32(field) === crc32(bytes)) {
          name = decodeName(Buffer.from(field.readAll())) || name;
        }
      });
    }
  });
  input.skipBytes(commentSize);
  const rawName = bytes.toString("latin1");
  if ([name, rawName].some((path) => path.split(/[/\\]/).includes(".."))) {
    throw input.malformed(`${name}: The name has "..", so it could lead out of its folder`);
  }
  return { flags, method, crc, size, packedSize, name, rawName, offset };
}

/** Many programs write UTF-8 without the flag for it, so the bytes decide. Controls are escaped. */
function decodeName(bytes: Buffer): string {
  const fromCp437 = (byte: number): string => CP437[byte - 128] ?? String.fromCharCode(byte);
  const name = isUtf8(bytes) ? bytes.toString() : Array.from(bytes, fromCp437).join("");
  return name.replace(/\p{Cc}/gu, encodeURIComponent);
}

/** Keeps only the checksum and the size of what it is shown. */
class Tally {
  crc = 0;
  size = 0;

  update(bytes: Uint8Array): void {
    this.crc = crc32(bytes, this.crc);
    this.size += bytes.length;
  }

  /** Adds all of `part`, and closes it. */
  add(part: InStream): void {
    part.use(() => {
      using _ = part.tap(this);
      part.skip(Infinity);
    });
  }
}

/**
 * Reads stored data of unknown size, and stops after the signature of its descriptor. The data may
 * hold that signature too, so it counts only if the checksum and size of the data so far follow it.
 */
function readToDescriptor(input: InStream, tally: Tally): void {
  try {
    while (true) {
      tally.add(input.takeUntil(DESCRIPTOR, { binary: true }));
      const next = Buffer.from(input.peekBytes(8));
      const hasCrc = next.length === 8 && next.readUint32LE(0) === tally.crc;
      if (hasCrc && next.readUint32LE(4) === tally.size % 2 ** 32) return;
      tally.update(DESCRIPTOR);
    }
  } catch (cause) {
    if (!isCutOff(cause)) throw cause;
    throw new StreamError(
      "ENODATA",
      "The stored data is cut off, or its CRC is wrong, " +
        "or its descriptor has no signature, which is not handled",
      { cause },
    );
  }
}

/**
 * Reads the descriptor after an entry's data. Its sizes have 32 or 64 bits, and the entry's header
 * does not reliably tell which. So they count as wide if that gives the sizes that were `found`.
 */
function descriptor(input: Cursor, found: Totals): Totals {
  input.skipText(DESCRIPTOR); // The signature is optional.
  const crc = u32(input);
  const start = input.tellx();
  if (u64(input) === found.packedSize && u64(input) === found.size) return { ...found, crc };
  input.seekx(start);
  return { crc, packedSize: u32(input), size: u32(input) };
}

/** Reads an entry's data and the descriptor that may follow it, and checks the content. */
function checkData(input: InStream, entry: Header): Totals {
  const { flags, method } = entry;
  if (flags & IS_ENCRYPTED) throw new StreamError("ENOTSUP", "Encryption is not handled");
  if (method !== STORED && method !== DEFLATED) {
    throw new StreamError(
      "ENOTSUP",
      `Compression method ${method} is not handled, only stored and deflated data`,
    );
  }
  const start = input.tellx();
  const tally = new Tally();
  if (method === DEFLATED) tally.add(input.takeInflated("deflate-raw", { binary: true }));
  else if (flags & HAS_DESCRIPTOR && entry.packedSize === 0) readToDescriptor(input, tally);
  else tally.add(input.take(entry.packedSize, { binary: true }));
  const { crc, size } = tally;
  const packedSize = method === STORED ? size : input.tellx() - start;
  const found = { crc, size, packedSize };

  const stated = flags & HAS_DESCRIPTOR ? input.parse((next) => descriptor(next, found)) : entry;
  if (stated.crc !== crc) throw input.malformed("The CRC is wrong");
  if (stated.size !== size || stated.packedSize !== packedSize) {
    throw input.malformed("The size is wrong");
  }
  return found;
}

/** Sums up what an entry and the central directory must agree on, so that no name is kept. */
function fingerprint({ rawName, method, crc, size, packedSize }: Header): number {
  // Some programs on Windows write backslashes in one copy of a name, and slashes in the other.
  return crc32(`${method} ${crc} ${size} ${packedSize} ${rawName.replaceAll("\\", "/")}`);
}

/** Reads the last records, and checks them against the central directory that has just ended. */
function checkEnd(input: InStream, count: number, start: number): void {
  const found = [count, input.tellx() - start, start];
  let stated64: number[] = [];
  if (input.skipText(END64)) {
    stated64 = input.frame(u64(input), (record) => {
      record.skipBytes(20);
      return [u64(record), u64(record), u64(record)];
    });
    if (input.skipText(LOCATOR)) input.skipBytes(16);
  }
  if (!END.equals(input.readBytes(4))) {
    throw input.malformed("The archive is damaged, or has data between its records");
  }
  input.skipBytes(6); // These fields are for archives that span several disks.
  const stated = [u16(input), u32(input), u32(input)];
  // A number that is too large for this record has all its bits set, and is in that of zip64.
  const agrees = (value: number, i: number): boolean =>
    stated[i] === value || (stated64[i] === value && stated[i] === (i ? TOO_LARGE : 0xffff));
  if (!found.every(agrees)) throw input.malformed("The end record does not match the directory");
  input.skipBytes(u16(input)); // This is the comment.
}

/** Skips what follows an archive, such as a line end or a page that a web server has added. */
function skipTail(input: InStream): void {
  // A program that reads from the back would find the other archive, and not the one just checked.
  if (Buffer.from(input.peekBytes(END_SEARCH)).includes(END)) {
    throw input.malformed("Other data follows the archive, and holds the end of another one");
  }
  input.skip(END_SEARCH);
  while (!input.eof) {
    // Some programs pad their output with zeros, up to a large block.
    if (input.getByte() !== 0) throw input.malformed("Other data follows the archive, over 64 KiB");
  }
}

/** Yields each entry once its content is checked, and then checks the central directory. */
export function* entries(input: InStream): Generator<{ name: string; size: number }> {
  const mayBeSplit = SPLIT_MARKERS.some((marker) => input.skipText(marker));
  try {
    yield* records(input);
  } catch (error) {
    const orSplit = mayBeSplit ? ", or is split into parts, which is not handled" : "";
    if (isCutOff(error)) error.message = `The archive is cut off${orSplit}. ${error.message}`;
    throw error;
  }
  skipTail(input);
}

/** Does the work of `entries`, from the first record to the last. */
function* records(input: InStream): Generator<Header> {
  const first = input.peekBytes(4);
  if (![LOCAL, END, END64].some((signature) => signature.equals(first))) {
    throw new StreamError(
      "ENOTSUP",
      "This is not a zip archive, or it is split or self-extracting, which is not handled",
    );
  }
  // This has a fingerprint for the offset of each entry that the directory has not listed yet.
  const unlisted = new Map<number, number>();
  for (let offset = input.tellx(); input.skipText(LOCAL); offset = input.tellx()) {
    const entry = header(input, false);
    try {
      Object.assign(entry, checkData(input, entry));
    } catch (error) {
      if (error instanceof StreamError) error.message = `${entry.name}: ${error.message}`;
      throw error;
    }
    unlisted.set(offset, fingerprint(entry));
    yield entry;
  }
  const [count, start] = [unlisted.size, input.tellx()];
  while (input.skipText(CENTRAL)) {
    const listed = header(input, true);
    if (unlisted.get(listed.offset) !== fingerprint(listed)) {
      throw input.malformed(`${listed.name}: The central directory does not match the entry`);
    }
    unlisted.delete(listed.offset);
  }
  checkEnd(input, count - unlisted.size, start);
  if (unlisted.size > 0) {
    throw new StreamError("EBADMSG", "An entry is missing from the central directory");
  }
}

function isCutOff(error: unknown): error is StreamError {
  return error instanceof StreamError && error.code === "ENODATA";
}

if (import.meta.main) {
  await runTool(() => {
    if (Deno.args.length > 1) throw new StreamError("EINVAL", "Give one zip archive");
    using input = openInput(Deno.args[0], { binary: true });
    for (const { size, name } of entries(input)) pout.putf("%10d %s\n", size, name);
  });
}
