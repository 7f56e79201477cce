// The forms that other languages give a string: C literals, and strings that begin with their
// length, which is one byte for Pascal and two for Basic.

import { binaryToBytes } from "./_binary.ts";

const LETTERS = 'abfnrtv\\"';
const MEANINGS = '\x07\b\f\n\r\t\v\\"';

export function quote(binary: string): string {
  const body = binary.replace(/[^ -~]|["\\]/g, (char) => {
    const letter = LETTERS[MEANINGS.indexOf(char)];
    return "\\" + (letter ?? char.charCodeAt(0).toString(8).padStart(3, "0"));
  });
  return `"${body}"`;
}

/** Undoes the escapes. A final quote is dropped if it closes a leading one. */
export function unquote(literal: string): string {
  const quoted = literal[0] === '"';
  return literal.slice(quoted ? 1 : 0).replace(
    /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.?))|"$/gs,
    (source: string, octal?: string, hex?: string, char?: string): string => {
      if (source === '"') return quoted ? "" : source;
      if (char === "") throw new RangeError("The literal ends inside an escape");
      if (char !== undefined) return MEANINGS[LETTERS.indexOf(char)] ?? char;
      const code = octal === undefined ? parseInt(hex!, 16) : parseInt(octal, 8);
      if (code > 0xff) throw new RangeError(`The escape ${source} does not fit in a byte`);
      return String.fromCharCode(code);
    },
  );
}

/** The content of a counted string, not copied. */
export function readCounted(bytes: Uint8Array, kind: "Pascal" | "Basic"): Uint8Array {
  const start = kind === "Pascal" ? 1 : 2;
  if (bytes.length < start) {
    throw new RangeError(`The ${kind} string is truncated: it has no length`);
  }
  const length = kind === "Pascal" ? bytes[0]! : bytes[0]! | (bytes[1]! << 8);
  if (start + length > bytes.length) {
    throw new RangeError(
      `The ${kind} string is truncated: it has ${bytes.length - start} of ${length} bytes`,
    );
  }
  return bytes.subarray(start, start + length);
}

export function writePascal(binary: string): Uint8Array<ArrayBuffer> {
  if (binary.length > 255) {
    throw new RangeError(`A Pascal string holds at most 255 bytes, not ${binary.length}`);
  }
  return binaryToBytes(String.fromCharCode(binary.length) + binary);
}
