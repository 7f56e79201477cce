// Tells by its first bytes what kind of input this is.

import type { InputBuffer } from "../_buffer/input_buffer.ts";

export interface Format {
  name: string;
  /** The command that writes its content to standard output. */
  command: string;
  /** How it may start, one character a byte. A `?` stands for any. */
  starts: string[];
}

export const GZIP: Format = { name: "gzip", command: "zcat", starts: ["\x1f\x8b"] };

const FORMATS: Format[] = [
  GZIP,
  { name: "bzip2", command: "bzcat", starts: ["BZh?1AY&SY", "BZh?\x17rE8P\x90"] },
  { name: "xz", command: "xzcat", starts: ["\xfd7zXZ\0"] },
  { name: "zstd", command: "zstdcat", starts: ["\x28\xb5\x2f\xfd", "P*M\x18"] },
  { name: "zip", command: "unzip -p", starts: ["PK\x03\x04", "PK\x05\x06", "PK\x07\x08"] },
];

/** The rule for the format of the input. It consumes nothing, and waits only while in doubt. */
export function formatOf(buffer: InputBuffer): Format | null {
  const isNext = (start: string): boolean =>
    [...start].every((char, i) =>
      buffer.has(i + 1) && (char === "?" || buffer.bytes[buffer.pos + i] === char.charCodeAt(0))
    );
  return FORMATS.find(({ starts }) => starts.some(isNext)) ?? null;
}
