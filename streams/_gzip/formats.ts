// Tells by its first bytes what kind of input this is.

import type { PackedInput } from "./packed_input.ts";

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

/** The format of `input`, if it is known. It consumes nothing, and waits only while in doubt. */
export async function formatOf(input: PackedInput): Promise<Format | undefined> {
  for (const format of FORMATS) {
    for (const start of format.starts) if (await startsWith(input, start)) return format;
  }
  return undefined;
}

/** Whether the next bytes are those of a gzip header, as far as there are any. */
export async function mayBeGzip(input: PackedInput): Promise<boolean> {
  if (await startsWith(input, GZIP.starts[0]!)) return true;
  return input.held.length === 0 || (input.held.length === 1 && input.held[0] === 0x1f);
}

async function startsWith(input: PackedInput, start: string): Promise<boolean> {
  for (let i = 0; i < start.length; i++) {
    if (!await input.has(i + 1)) return false;
    if (start[i] !== "?" && input.held[i] !== start.charCodeAt(i)) return false;
  }
  return true;
}
