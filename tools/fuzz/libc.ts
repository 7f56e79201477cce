// Calls the machine's own vsnprintf. The arguments are laid out by hand, as x86-64 passes them on
// the stack, so no C compiler is needed.

import { decompose } from "../../format/_internal.ts";

/** An argument, tagged with the C type it is passed as. */
export type CArgument = { integer: bigint } | { double: number } | { longDouble: number } | {
  text: string;
};

if (Deno.build.target !== "x86_64-unknown-linux-gnu") {
  throw new Error("The comparison needs glibc on x86-64 Linux");
}
export const { symbols: libc } = Deno.dlopen("libc.so.6", {
  vsnprintf: { parameters: ["buffer", "usize", "buffer", "buffer"], result: "i32" },
  setlocale: { parameters: ["i32", "buffer"], result: "pointer" },
  // The sscanf of C99. Pointers go in the same registers whether or not a function is variadic.
  __isoc99_sscanf: { parameters: ["buffer", "buffer", "buffer", "buffer"], result: "i32" },
  strtod: { parameters: ["buffer", "buffer"], result: "f64" },
  strtoll: { parameters: ["buffer", "buffer", "i32"], result: "i64" },
  strtoull: { parameters: ["buffer", "buffer", "i32"], result: "u64" },
});

const LC_NUMERIC = 1;
const output = new Uint8Array(1 << 16);
const stack = new DataView(new ArrayBuffer(256));
const strings = new Uint8Array(4096);
const list = new DataView(new ArrayBuffer(24));
const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** Whether C now groups digits for the `'` flag: it needs a locale that may not be installed. */
export const canGroup = libc.setlocale(LC_NUMERIC, cString("en_US.UTF-8")) !== null;

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text + "\0");
}

export function addressOf(buffer: ArrayBuffer): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

/** Stores the 80-bit form of `value`. */
function setLongDouble(at: number, value: number): void {
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  let [bits, biased] = [Number.isNaN(value) ? 3n << 62n : 1n << 63n, 0x7fff];
  if (Number.isFinite(value)) {
    const { mantissa, exponent } = decompose(Math.abs(value));
    const shift = 64 - mantissa.toString(2).length;
    [bits, biased] = [mantissa << BigInt(shift), value === 0 ? 0 : exponent - shift + 63 + 16383];
  }
  stack.setBigUint64(at, bits, true);
  stack.setUint16(at + 8, sign | biased, true);
}

export function cSprintf(format: string, args: readonly CArgument[]): string {
  let [at, textAt] = [0, 0];
  for (const arg of args) {
    if ("integer" in arg) stack.setBigUint64(at, arg.integer, true);
    else if ("double" in arg) {
      stack.setFloat64(at, Number.isNaN(arg.double) ? NaN : arg.double, true);
    } else if ("text" in arg) {
      stack.setBigUint64(at, addressOf(strings.buffer) + BigInt(textAt), true);
      textAt += encoder.encodeInto(arg.text + "\0", strings.subarray(textAt)).written;
    } else {
      at += at % 16;
      setLongDouble(at, arg.longDouble);
      at += 8;
    }
    at += 8;
  }
  // Mark every register as used up.
  list.setUint32(0, 48, true);
  list.setUint32(4, 304, true);
  list.setBigUint64(8, addressOf(stack.buffer), true);
  const size = libc.vsnprintf(output, BigInt(output.length), cString(format), list.buffer);
  return decoder.decode(output.subarray(0, size));
}
