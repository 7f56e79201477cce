// Whatever a random builder writes, the matching parser reads back.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  AsyncOutStream,
  type Builder,
  type Cursor,
  type NumberType,
  OutMemory,
  type ScalarType,
} from "../../mod.ts";
import { fc, PURE } from "../support.ts";
import { bufSizes, cuts, runs, SCALARS, TYPES } from "./reading_cases.ts";
import { arrayFor } from "./reading_model.ts";
import {
  failingPipe,
  type Input,
  memory,
  persist,
  stallingChannel,
  type Stream,
} from "./reading_runs.ts";

/** A value, with how it is written and how it is read. */
interface Field {
  value: unknown;
  write(out: Builder): void;
  read(input: Cursor): unknown;
}

function valuesOf(type: string): fc.Arbitrary<number | bigint> {
  if (type[0] === "f") return type.startsWith("f32") ? fc.float() : fc.double();
  const bits = BigInt({ varint: 53, varint64: 64 }[type] ?? parseInt(type.slice(1)));
  const min = type[0] === "i" ? -(2n ** (bits - 1n)) : 0n;
  return fc.tuple(fc.bigInt(min, min + 2n ** bits - 1n), fc.oneof(fc.constant(0), fc.nat(63)))
    .map(([value, shift]) =>
      bits === 64n ? value >> BigInt(shift) : Number(value >> BigInt(shift))
    );
}

const number = (type: ScalarType, value: number | bigint): Field => ({
  value,
  write: (out) => out.putNumber(type, value),
  read: (input) => input.readNumber(type),
});

const numbers = (type: NumberType, values: (number | bigint)[], isTyped: boolean): Field => ({
  value: arrayFor(type).from(values as number[]),
  write: (out) => out.putNumbers(type, isTyped ? arrayFor(type).from(values as number[]) : values),
  read: (input) => input.readNumbers(type, values.length),
});

const text = (value: string): Field => ({
  value,
  write: (out) => (out.put(value), out.put("\0")),
  read: (input) => input.readUntil("\0"),
});

const line = (value: string): Field => ({
  value: value + "\r\n",
  write: (out) => out.putLine(value),
  read: (input) => input.rawLine(),
});

const integer = (value: number, base: number): Field => ({
  value,
  write: (out) => out.put(value.toString(base) + ";"),
  read: (input) => [input.readInteger(base), input.expect(";")][0],
});

const literal = (bytes: Uint8Array): Field => ({
  value: true,
  write: (out) => out.put(bytes),
  read: (input) => input.skipText(bytes),
});

const all = (fields: Field[]): Field => ({
  value: fields.map(({ value }) => value),
  write: (out) => fields.forEach((field) => field.write(out)),
  read: (input) => fields.map((field) => field.read(input)),
});

/** A frame of a text or of fields, of which the parser skips those after the first `known`. */
function frame(head: ScalarType | "digits", body: string | Field[], known: number): Field {
  const wanted = typeof body === "string"
    ? { value: body, read: (input: Cursor) => input.readAllText() }
    : all(body.slice(0, known));
  return {
    value: wanted.value,
    write: (out) =>
      out.putFrame(
        head === "digits" ? (size) => out.putf("$%d\r\n", size) : head,
        typeof body === "string" ? body : all(body).write,
      ),
    read(input) {
      if (head !== "digits") return input.frame(Number(input.readNumber(head)), wanted.read);
      const [, size] = [input.expect("$"), input.readInteger(), input.expect("\r\n")];
      return input.frame(size, wanted.read);
    },
  };
}

const texts = fc.array(fc.constantFrom("a", "é", "\ufeff", "\u0a00", "😀", "x".repeat(130)), {
  maxLength: 4,
})
  .map((parts) => parts.join(""));
const leaves = fc.oneof(
  fc.constantFrom(...TYPES, ...SCALARS, ...SCALARS)
    .chain((type) => valuesOf(type).map((value) => number(type as ScalarType, value))),
  fc.constantFrom(...TYPES).chain((type) =>
    fc.tuple(fc.array(valuesOf(type), { maxLength: 20 }), fc.boolean())
      .map(([values, isTyped]) => numbers(type as NumberType, values, isTyped))
  ),
  texts.map(text),
  texts.map(line),
  fc.tuple(fc.maxSafeInteger(), fc.integer({ min: 2, max: 36 })).map((args) => integer(...args)),
  fc.uint8Array({ maxLength: 5 }).map(literal),
);
const heads = fc.constantFrom(
  "u24be",
  "i24le",
  "u32le",
  "i32be",
  "u64be",
  "varint",
  "varint64",
  "digits",
);
const { fields } = fc.letrec<{ fields: Field[] }>((tie) => ({
  fields: fc.array(
    fc.oneof(
      { maxDepth: 3 },
      leaves,
      fc.tuple(heads, fc.oneof(texts, tie("fields")), fc.nat(6)).map((args) => frame(...args)),
    ),
    { maxLength: 5 },
  ),
}));

const cases = fc.record({
  messages: fc.array(fields.map(all), { maxLength: 6 }),
  encoding: fc.constantFrom("utf-8", "utf-8", "utf-16le", "utf-16be"),
  bufSize: bufSizes,
  cuts: cuts.map((sizes) => [...sizes, 200]),
});

async function readsBack(stream: Stream, messages: Field[], resume?: () => void) {
  for (const { read, value } of messages) {
    // A call of any other name is made as it stands.
    const reader = Object.assign(stream, { next: () => stream.parse(read) });
    assertEquals(await persist(reader, ["next"], resume), { value });
  }
  assertEquals(await persist(stream, ["eof"], resume), { value: true });
  await stream.close();
}

describe("what a random builder writes", PURE, () => {
  it("is read back by the matching parser, on every medium", async () => {
    await fc.assert(
      fc.asyncProperty(cases, async ({ messages, encoding, bufSize, cuts }) => {
        const options = { encoding, eol: "\r\n" } as const;
        using file = new OutMemory(options).open();
        using copy = new OutMemory().open();
        await using channel = await new AsyncOutStream(copy, { ...options, bufSize }).open();
        for (const { write } of messages) file.putMessage(write);
        await Promise.all([
          ...messages.map(({ write }) => channel.putMessage(write)),
          channel.flush(),
        ]);
        const data = file.bytes();
        assertEquals(copy.bytes(), data);

        const input: Input = {
          data,
          lineEnd: "any",
          bufSize,
          cuts,
          options: { encoding, binary: true },
        };
        await readsBack(memory(input, bufSize), messages);
        await readsBack(failingPipe(input), messages);
        const { stream, resume } = await stallingChannel(input);
        await readsBack(stream, messages, resume);
      }),
      runs(200),
    );
  });
});
