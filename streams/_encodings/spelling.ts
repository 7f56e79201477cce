// How a given text is recognised in the bytes of an encoding, for which there is no encoder.

import { codeOf, INCOMPLETE } from "../../strings/_internal.ts";
import { type Codec, UTF8 } from "./codec.ts";
import { codeFor, hasPair, stringOf } from "./pairs.ts";

const encoder = /* @__PURE__ */ new TextEncoder();

/** The codes that `codec` gives for the characters of `text`. */
export function codesOf(text: string, codec: Codec): number[] {
  const codes: number[] = [];
  for (let at = 0; at < text.length; at += stringOf(codes.at(-1)!).length) {
    const two = text.slice(at, at + 2);
    codes.push(codec.hasPair !== undefined && hasPair(two) ? codeFor(two) : two.codePointAt(0)!);
  }
  return codes;
}

/** Whether `part`, a character that is cut off, could turn out to be `code`. */
export function mayBecome(part: Uint8Array, code: number, codec: Codec): boolean {
  if (codec === UTF8) return startsWith(encoder.encode(stringOf(code)), part);
  if (codec.unit === 2) return startsWith(utf16Of(stringOf(code), codec), part);
  if (code < 0x80) return false;
  const longer = Uint8Array.of(...part, 0);
  for (let byte = 0; byte < 256; byte++) {
    longer[part.length] = byte;
    const char = codec.charAt(longer, 0, longer.length);
    if (char === INCOMPLETE || codeOf(char) === code) return true;
  }
  return false;
}

function utf16Of(text: string, codec: Codec): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(2 * i, text.charCodeAt(i), codec.name === "utf-16le");
  }
  return new Uint8Array(view.buffer);
}

function startsWith(bytes: Uint8Array, part: Uint8Array): boolean {
  return part.every((byte, i) => byte === bytes[i]);
}
