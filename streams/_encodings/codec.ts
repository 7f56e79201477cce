import {
  bytesToBinary,
  decodeUtf8,
  INCOMPLETE,
  INVALID,
  packChar,
} from "../../strings/_internal.ts";

/** How bytes spell characters. It keeps no state, so it can start at any character. */
export interface Codec {
  /** The `TextDecoder` name, or `"latin1"`. */
  readonly name: string;
  /** The size of a code unit. */
  readonly unit: 1 | 2;
  /** Whether a character that starts with a byte below 0x80 is that ASCII character. */
  readonly hasAscii: boolean;
  /** Whether decoded `text` has two code points that stand for one character. */
  readonly hasPair?: ((text: string) => boolean) | undefined;
  /** The code unit at `at`, which is all there. */
  unitAt(bytes: Uint8Array, at: number): number;
  /** The character at `at`, which is before `end`, packed as `decodeUtf8` does. */
  charAt(bytes: Uint8Array, at: number, end: number): number;
  /** The text of `bytes`, with U+FFFD for what is invalid. */
  decode(bytes: Uint8Array): string;
}

/** A `decode` that leaves a leading U+FEFF alone. */
export function decoderFor(name: string): Codec["decode"] {
  const decoder = new TextDecoder(name, { ignoreBOM: true });
  // Some versions of Node decode Windows-1252 as Latin-1, except with the option `stream`.
  const isMistaken = name === "windows-1252" && decoder.decode(Uint8Array.of(0x80)) !== "€";
  if (!isMistaken) return (bytes) => decoder.decode(bytes);
  const careful = new TextDecoder(name);
  return (bytes) => careful.decode(bytes, { stream: true });
}

export function byteAt(bytes: Uint8Array, at: number): number {
  return bytes[at]!;
}

export const UTF8: Codec = {
  name: "utf-8",
  unit: 1,
  hasAscii: true,
  unitAt: byteAt,
  charAt: decodeUtf8,
  decode: decoderFor("utf-8"),
};

export const LATIN1: Codec = {
  name: "latin1",
  unit: 1,
  hasAscii: true,
  unitAt: byteAt,
  charAt: (bytes, at) => packChar(bytes[at]!, 1),
  decode: bytesToBinary,
};

export const UTF16LE: Codec = utf16("utf-16le", 0);
export const UTF16BE: Codec = utf16("utf-16be", 1);

/** `low` is the index of the less significant byte in a unit. */
function utf16(name: string, low: 0 | 1): Codec {
  const unitAt = (bytes: Uint8Array, at: number): number =>
    bytes[at + low]! | (bytes[at + 1 - low]! << 8);
  const charAt = (bytes: Uint8Array, at: number, end: number): number => {
    if (at + 2 > end) return INCOMPLETE;
    const first = unitAt(bytes, at);
    if (first < 0xd800 || first > 0xdfff) return packChar(first, 2);
    if (first > 0xdbff) return packChar(INVALID, 2);
    if (at + 4 > end) return INCOMPLETE;
    const second = unitAt(bytes, at + 2);
    if (second < 0xdc00 || second > 0xdfff) return packChar(INVALID, 2);
    return packChar(0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00), 4);
  };
  return { name, unit: 2, hasAscii: false, unitAt, charAt, decode: decoderFor(name) };
}
