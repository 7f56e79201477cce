import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { AsyncOutStream, type NumberType, OutMemory, type ScalarType } from "../../mod.ts";
import { fc, PURE, rejectsCode, throwsCode } from "../support.ts";

type Value = number | bigint;

const integers = (min: number, max: number) =>
  fc.oneof(fc.constantFrom(min, max), fc.integer({ min, max }));

/** Each kind of number, with the name that Node's `Buffer` has for it, and its values. */
const KINDS: Record<string, [string, fc.Arbitrary<Value>]> = {
  u8: ["UInt8", integers(0, 255)],
  i8: ["Int8", integers(-128, 127)],
  u16: ["UInt16", integers(0, 65535)],
  i16: ["Int16", integers(-32768, 32767)],
  u32: ["UInt32", integers(0, 2 ** 32 - 1)],
  i32: ["Int32", integers(-(2 ** 31), 2 ** 31 - 1)],
  u64: ["BigUInt64", fc.bigInt(0n, 2n ** 64n - 1n)],
  i64: ["BigInt64", fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  f32: ["Float", fc.double({ noNaN: true })],
  f64: ["Double", fc.double({ noNaN: true })],
};

const numbers = fc.oneof(
  ...Object.entries(KINDS).flatMap(([kind, [name, values]]) =>
    (kind.length === 2 ? [""] : ["be", "le"]).map((order) =>
      values.map((value) => {
        const bytes = Buffer.alloc(Number(kind.slice(1)) / 8);
        Reflect.get(bytes, `write${name}${order.toUpperCase()}`).call(bytes, value);
        return { type: kind + order as NumberType, value, bytes: [...bytes] };
      })
    )
  ),
);

describe("putNumber", PURE, () => {
  it("writes what Buffer does, for any type and bufSize, synchronously or not", async () => {
    const runs = fc.array(numbers, { maxLength: 60, size: "max" });
    await fc.assert(fc.asyncProperty(runs, fc.nat(300), async (run, bufSize) => {
      using out = new OutMemory({ bufSize }).open();
      using copy = new OutMemory().open();
      const sink = { write: (p: Uint8Array) => Promise.resolve(copy.write(p)) };
      await using later = await new AsyncOutStream(sink, { bufSize }).open();
      for (const { type, value } of run) {
        out.putNumber(type, value);
        await later.putNumber(type, value);
      }
      await later.flush();
      const expected = run.flatMap(({ bytes }) => bytes);
      assertEquals([[...out.bytes()], [...copy.bytes()]], [expected, expected]);
    }));
  });

  it("refuses what the type cannot hold, writes nothing of it, and goes on", async () => {
    using out = new OutMemory({ bufSize: 64 }).open();
    await using later = await new AsyncOutStream(new WritableStream()).open();
    const refused: [unknown, unknown, string][] = [
      ["u8", 256, "from 0 to 255, not 256"],
      ["i8", -129, "from -128 to 127"],
      ["u16le", -1, "from 0 to 65535"],
      ["i16be", 32768, "from -32768 to 32767"],
      ["u32be", 2 ** 32, "from 0 to 4294967295"],
      ["u32le", 1.5, "not 1.5"],
      ["i32le", 2 ** 31, "to 2147483647"],
      ["i32be", NaN, "not NaN"],
      ["u64be", -1n, "from 0 to 18446744073709551615"],
      ["i64le", 2n ** 63n, "to 9223372036854775807"],
      ["u64le", 1, "a bigint, not number"],
      ["f64be", 1n, "a number, not bigint"],
      ["u8", "1", "a number, not string"],
      ["u24be", 2 ** 24, "from 0 to 16777215"],
      ["i24le", -(2 ** 23) - 1, "from -8388608 to 8388607"],
      ["varint", 2 ** 53, "from 0 to 9007199254740991"],
      ["varint", -1, "not -1"],
      ["varint", 1n, "a number, not bigint"],
      ["varint64", 2n ** 64n, "from 0 to 18446744073709551615"],
      ["varint64", 1, "a bigint, not number"],
      ["u24", 1, "varint, varint64, or one of u16 i16 u24 i24"],
      ["u32", 1, "not u32"],
      ["u8be", 1, "not u8be"],
      ["f16le", 1, "not f16le"],
      [undefined, 1, "not undefined"],
    ];
    out.putNumber("u8", 1);
    for (const [type, value, part] of refused) {
      throwsCode("EINVAL", () => out.putNumber(type as never, value as never), part);
      await rejectsCode("EINVAL", later.putNumber(type as never, value as never), part);
    }
    out.putNumber("i8", -0);
    assertEquals([[...out.bytes()], later.tell()], [[1, 0], 0]);
  });

  it("writes integers of 24 bits and varints, up to their bounds", () => {
    const cases: [ScalarType, Value, string][] = [
      ["u24be", 0xfffefd, "fffefd"],
      ["u24le", 0x010203, "030201"],
      ["i24be", -(2 ** 23), "800000"],
      ["i24le", -2, "feffff"],
      ["varint", 0, "00"],
      ["varint", 300, "ac02"],
      ["varint", 2 ** 32 + 1, "8180808010"],
      ["varint", 2 ** 53 - 1, "ffffffffffffff0f"],
      ["varint64", 127n, "7f"],
      ["varint64", 2n ** 53n + 1n, "8180808080808010"],
      ["varint64", 2n ** 64n - 1n, "ffffffffffffffffff01"],
    ];
    for (const [type, value, hex] of cases) {
      using out = new OutMemory({ bufSize: 500 }).open();
      for (let i = 0; i < 100; i++) out.putNumber(type, value);
      assertEquals(out.bytes().toHex(), hex.repeat(100));
    }
  });

  it("patches a length that was written before its message", () => {
    using out = new OutMemory({ bufSize: 64 }).open();
    out.putNumber("u16be", 0);
    out.put("body");
    out.seek(0);
    out.putNumber("u16be", 4);
    assertEquals(out.text(), "\0\x04body");
  });
});

describe("putNumbers", PURE, () => {
  it("writes what putNumber does, from a list, a typed array or a view of one", () => {
    const runs = fc.constantFrom(...Object.entries(KINDS)).chain(([kind, [name, values]]) =>
      fc.record({
        type: fc.constantFrom(...kind.length === 2 ? [kind] : [`${kind}be`, `${kind}le`]),
        array: fc.constant(
          kind[0] === "f" ? `Float${kind.slice(1)}` : name.replace("UInt", "Uint"),
        ),
        list: fc.array(values, { maxLength: 60, size: "max" }),
      })
    );
    fc.assert(fc.property(runs, fc.nat(300), ({ type, array, list }, bufSize) => {
      using one = new OutMemory().open();
      for (const value of list.slice(1)) one.putNumber(type as NumberType, value);
      const typed = Reflect.get(globalThis, `${array}Array`).from(list);
      for (const values of [list.slice(1), typed.slice(1), typed.subarray(1)]) {
        using all = new OutMemory({ bufSize }).open();
        all.putByte(0);
        all.putNumbers(type as NumberType, values);
        assertEquals(all.bytes().subarray(1), one.bytes());
      }
    }));
  });

  it("checks each number, even in a typed array, and writes none if one is refused", () => {
    using out = new OutMemory().open();
    const refused: [unknown, unknown, string][] = [
      ["u8", [1, 256], "from 0 to 255, not 256, at index 1"],
      ["u16le", new Int16Array(40).fill(-1, 39), "not -1, at index 39"],
      ["i32le", new Float32Array(40).fill(0.5), "not 0.5"],
      ["u64be", [1], "a bigint, not number"],
      ["f64le", new BigInt64Array(40), "a number, not bigint"],
      ["u8", new Array(2), "not undefined"],
      ["u8", "12", "in an array"],
      ["u8", new DataView(new ArrayBuffer(40)), "in an array"],
      ["u8", null, "in an array"],
      ["u24be", [], "a typed array, not u24be"],
      ["varint", [1], "a typed array, not varint"],
      ["u32", [], "not u32"],
    ];
    for (const [type, values, part] of refused) {
      throwsCode("EINVAL", () => out.putNumbers(type as never, values as never), part);
    }
    out.putNumbers("u16be", Uint8Array.of(1));
    assertEquals([...out.bytes()], [0, 1]);
  });
});
