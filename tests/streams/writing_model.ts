// Random programs for a `Builder`, and the bytes that each stands for, worked out on plain arrays.
import { Buffer } from "node:buffer";
import type { Builder, NumberType, ScalarType } from "../../mod.ts";
import { fc, utf16, utf8 } from "../support.ts";

export type Call =
  | { name: "put" | "putLine" | "putf"; text: string }
  | { name: "write"; bytes: Uint8Array }
  | { name: "putByte"; value: number }
  | { name: "putNumber"; type: ScalarType; value: number | bigint }
  | { name: "putNumbers"; type: NumberType; values: ArrayLike<number | bigint> }
  | { name: "putFrame"; head: ScalarType | Call[]; body: string | Call[] }
  | { name: "try"; call: Call }
  | { name: "throw" };

export const THROWN = new Error("thrown by the builder");

/** What a call does in place of writing: throws {@linkcode THROWN}, or a `StreamError` of a code. */
export class Refusal {
  constructor(readonly code?: string) {}
}

const edge = fc.constantFrom("", "a", "é", "€", "\n", "\r", "\u010a", "😀", "\ud83d", "\ude00");
const texts = fc.tuple(edge, fc.constantFrom(0, 0, 3, 19, 47, 48, 49, 126, 255), edge)
  .map(([first, size, last]) => first + "x".repeat(size) + last);
const SMALL = ["u8", "i8", "u16be", "i16le", "u24le", "u24be", "i24be", "u32le", "i32be"] as const;
const heads = fc.constantFrom<ScalarType>(...SMALL, "u64be", "i64le", "varint", "varint64");
const whole = fc.oneof(fc.constantFrom(10, 13, 127, 128, -1), fc.nat(100), fc.nat(70_000));
const ARRAYS = { u8: Uint8Array, i16be: Int16Array, u16le: Uint16Array, i32be: Int32Array };
const isBig = (type: string) => type.includes("64");

const leaves = fc.oneof<fc.Arbitrary<Call>[]>(
  fc.record({ name: fc.constantFrom("put", "putLine", "putf"), text: texts }),
  fc.record({ name: fc.constantFrom("put", "putLine", "putf"), text: texts }),
  texts.map((text) => ({ name: "write", bytes: utf8(text) })),
  fc.nat(256).map((value) => ({ name: "putByte", value })),
  fc.tuple(heads, whole).map(([type, n]) => (
    { name: "putNumber", type, value: isBig(type) ? BigInt(n) : n }
  )),
  fc.tuple(
    fc.constantFrom("u8", "i16be", "u16le", "i32be"),
    fc.array(whole, { maxLength: 40, size: "max" }),
    fc.boolean(),
  ).map(([type, list, isTyped]) => (
    { name: "putNumbers", type, values: isTyped ? new ARRAYS[type](list) : list }
  )),
);

export const { calls } = fc.letrec<{ calls: Call; lists: Call[] }>((tie) => ({
  calls: fc.oneof<fc.WeightedArbitrary<Call>[]>(
    { maxDepth: 4 },
    { weight: 12, arbitrary: leaves },
    { weight: 1, arbitrary: fc.constant({ name: "throw" }) },
    { weight: 4, arbitrary: tie("calls").map((call) => ({ name: "try", call })) },
    {
      weight: 8,
      arbitrary: fc.record({
        name: fc.constant("putFrame"),
        head: fc.oneof(heads, tie("lists")),
        body: fc.oneof(texts, tie("lists")),
      }),
    },
  ),
  lists: fc.array(tie("calls"), { maxLength: 4 }),
}));

/** Makes `call` on a builder or a stream, and returns what that does. */
export function perform(out: Builder, call: Call): unknown {
  const each = (list: Call[], out: Builder) => list.forEach((call) => perform(out, call));
  switch (call.name) {
    case "put":
    case "putLine":
      return out[call.name](call.text);
    case "putf":
      return out.putf("%3s|%-4d|%3s", call.text, 7, Uint8Array.of(0xff));
    case "write":
      return out.write(Uint8Array.of(...call.bytes, 10), call.bytes.length);
    case "putByte":
      return out.putByte(call.value);
    case "putNumber":
      return out.putNumber(call.type, call.value);
    case "putNumbers":
      return out.putNumbers(call.type, call.values);
    case "putFrame": {
      const { head, body } = call;
      return out.putFrame(
        typeof head === "string" ? head : (size, out) => (out.putf("%d:", size), each(head, out)),
        typeof body === "string" ? body : (out) => each(body, out),
      );
    }
    case "try":
      try {
        return perform(out, call.call);
      } catch {
        return;
      }
    case "throw":
      throw THROWN;
  }
}

/** The bytes of `call`, where a line ends with CR LF; or it throws a {@linkcode Refusal}. */
export function bytesOf(call: Call, encoding: string): number[] {
  const text = (text: string) => encode(text, encoding);
  const each = (list: Call[]) => list.flatMap((call) => bytesOf(call, encoding));
  switch (call.name) {
    case "put":
      return text(call.text);
    case "putLine":
      return text(call.text + "\r\n");
    case "putf":
      return [...text(" ".repeat(Math.max(0, 3 - [...call.text].length)) + call.text)]
        .concat(text("|7   |  "), 0xff);
    case "write":
      return [...call.bytes];
    case "putByte":
      return integer("u8", call.value);
    case "putNumber":
      return integer(call.type, call.value);
    case "putNumbers":
      return Array.from(call.values).flatMap((value) => integer(call.type, value));
    case "putFrame": {
      const body = typeof call.body === "string" ? text(call.body) : each(call.body);
      if (typeof call.head === "string") return [...integer(call.head, body.length), ...body];
      return [...text(`${body.length}:`), ...each(call.head), ...body];
    }
    case "try":
      try {
        return bytesOf(call.call, encoding);
      } catch {
        return [];
      }
    case "throw":
      throw new Refusal();
  }
}

function encode(text: string, encoding: string): number[] {
  if (encoding === "utf-8") return [...utf8(text)];
  if (encoding !== "windows-1252") return [...utf16(text.toWellFormed(), encoding === "utf-16le")];
  if (/[^ -~\r\né€]/.test(text)) throw new Refusal("EILSEQ");
  return [...Buffer.from(text.replaceAll("€", "\x80"), "latin1")];
}

function integer(type: string, value: number | bigint): number[] {
  const n = BigInt(value);
  if (type.startsWith("varint")) {
    if (n < 0n) throw new Refusal("EINVAL");
    return n < 128n ? [Number(n)] : [Number(n % 128n) + 128, ...integer(type, n / 128n)];
  }
  const bits = parseInt(type.slice(1));
  if (BigInt[type[0] === "i" ? "asIntN" : "asUintN"](bits, n) !== n) throw new Refusal("EINVAL");
  const bytes = Array.from({ length: bits / 8 }, (_, i) => Number(n >> BigInt(8 * i) & 255n));
  return type.endsWith("be") ? bytes.reverse() : bytes;
}
