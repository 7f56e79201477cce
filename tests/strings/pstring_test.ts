import { assert, assertEquals, assertInstanceOf, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  Comparison,
  InMemory,
  OutMemory,
  P_MAX_INDEX,
  PCaselessString,
  psprintf,
  PString,
  sprintf,
} from "../../mod.ts";
import { fc, FILES, fromRaw, PURE, raw, utf16, utf8, vectors } from "../support.ts";

const textBytes = fc.uint8Array({ min: 1, maxLength: 300, size: "max" });
const texts = (parts: PString[]) => parts.map(String);

describe("PString against PTLib", FILES, () => {
  const plain = (value: unknown): unknown =>
    value instanceof PString
      ? fromRaw(value.toBytes())
      : Array.isArray(value)
      ? value.map(plain)
      : value;

  for (const stored of [false, true]) {
    it(`gives the answer of every vector${stored ? " after a change in place" : ""}`, () => {
      for (const vector of vectors("pstring")) {
        const { op, self, caseless, args, out } = vector;
        const string = new (caseless ? PCaselessString : PString)(raw(self));
        if (stored) string.setMinSize(100);
        const given = args.map((arg: unknown) => typeof arg === "string" ? raw(arg) : arg);
        const result = op === "fromLiteral"
          ? PString.fromLiteral(string)
          : Reflect.get(string, op).apply(string, given);
        const expected = op === "asReal"
          ? Number(out.replace("inf", "Infinity"))
          : typeof result === "bigint"
          ? BigInt(out)
          : out;
        assertEquals(plain(result), expected, JSON.stringify(vector));
      }
    });
  }
});

describe("PString storage", PURE, () => {
  it("is made from text, bytes, UCS-2 and integers", () => {
    const made = [
      PString.empty(),
      new PString("é"),
      new PString(utf8("é")),
      new PString(Uint16Array.of(0xe9, 0, 65)),
      new PString(-7),
      new PString(2n ** 64n),
    ];
    assertEquals(texts(made), ["", "é", "é", "é", "-7", "18446744073709551616"]);
    assertEquals([made[1].length, made[1].size], [2, 3]);
  });

  it("ends its text at a NUL, and with a length stores what follows", () => {
    const string = new PString("ab\0cdef", 5);
    assertEquals([`${string}`, string.length, string.size, string.getAt(4), string.getAt(9)], [
      "ab",
      2,
      6,
      100,
      0,
    ]);
    assertEquals(new PString(string, 4).toBytes(Infinity), raw("ab\0c"));
    string.setAt(2, 45);
    assertEquals(`${string}`, "ab-cd");
    string.setAt(1, 0);
    string.makeMinimumSize();
    assertEquals([`${string}`, string.size, new PString("ab\0cd").size], ["a", 2, 3]);
  });

  it("grows with zeros and cuts, keeping the terminator", () => {
    const string = new PString("hello");
    assert(string.setSize(3) && string.setMinSize(2));
    assertEquals([`${string}`, string.size], ["he", 3]);
    string.setMinSize(10);
    assertEquals(string.toBytes(Infinity), raw("he\0\0\0\0\0\0\0"));
    string.setAt(20, 65);
    assertEquals([`${string}`, string.size], ["he", 22]);
    assertEquals([`${string.append("y")}`, string.size], ["hey", 4]);
    string.setSize(0);
    assertEquals([string.isEmpty(), string.size, new PString("x").makeEmpty().size], [true, 1, 1]);
  });

  it("reports a shared buffer once on each side", () => {
    const a = new PString("x");
    const b = new PString(a);
    assertEquals([a, a, b, b].map((s) => s.makeUnique()), [false, true, false, true]);
    b.assign(a);
    assertEquals([a.clone(), a, b, a.assign(a)].map((s) => s.makeUnique()), [
      true,
      false,
      false,
      true,
    ]);
  });

  it("keeps copies independent, whatever is done to either", () => {
    const step = fc.tuple(
      fc.constantFrom("copy", "clone", "append", "setAt", "cut", "delete"),
      fc.nat(2),
      fc.nat(2),
      fc.nat(400),
    );
    fc.assert(fc.property(fc.array(step, { maxLength: 30, size: "max" }), (steps) => {
      const model = ["a", "b".repeat(300), ""];
      const strings = model.map((text) => new PString(text));
      for (const [op, i, j, n] of steps) {
        const at = n % (model[i].length + 1);
        const [text, string] = [model[i], strings[i]];
        if (op === "copy") [model[i]] = [model[j], string.assign(strings[j])];
        if (op === "clone") [model[i], strings[i]] = [model[j], strings[j].clone()];
        if (op === "append") [model[i]] = [text + model[j], string.append(strings[j])];
        if (op === "setAt") {
          [model[i]] = [`${text.slice(0, at)}!${text.slice(at + 1)}`, string.setAt(at, 33)];
        }
        if (op === "cut") [model[i]] = [text.slice(0, at), string.setSize(at + 1)];
        if (op === "delete") {
          [model[i]] = [text.slice(0, at) + text.slice(at + 2), string.delete(at, 2)];
        }
        assertEquals(strings.map((s) => s.length), model.map((text) => text.length));
      }
      assertEquals(texts(strings), model);
    }));
  });

  it("shares no array with its caller", () => {
    const bytes = raw("a\0c");
    const strings = [new PString(bytes), new PString(bytes, 3), new PString().append(bytes)];
    bytes[0] = 120;
    for (const string of strings) string.toBytes()[0] = string.toPascal()[1] = 120;
    assertEquals(texts(strings), ["a", "a", "a"]);
  });

  it("finishes loops that would take hours in quadratic time", () => {
    const string = new PString();
    let sum = 0;
    for (let i = 0; i < 1e6; i++) sum += string.getAt(string.append("ab,de,g,i\n").length - 1);
    assertEquals([string.length, sum], [1e7, 1e7]);
    for (let at = 0; (at = string.find("\n", at)) < 1e6;) string.setAt(at, 13);
    for (let i = 0; i < 1e6; i++) string.setAt(string.length, 33);
    assertEquals(string.lines().length, 1e6 + 1);
    assertEquals(
      new PCaselessString(string).replace("DE", "$&", true).tokenise("g").length,
      1e6 + 1,
    );
  });
});

describe("PString text", PURE, () => {
  it("compares and hashes by unsigned bytes, or without case", () => {
    assertEquals(new PString("é").compare("z"), Comparison.GreaterThan);
    assertEquals([new PString("a").compare("_"), new PCaselessString("a").compare("_")], [1, -1]);
    assertEquals([new PString("a").equals("A"), new PCaselessString("é a").equals("é A")], [
      false,
      true,
    ]);
    assertEquals(new PString(raw("\xe9")).equalsIgnoreCase(raw("\xc9")), false);
    assertEquals([new PString("abcd").hashFunction(), new PCaselessString("ab").hashFunction()], [
      294,
      131,
    ]);
    assertInstanceOf(new PCaselessString("a").clone(), PCaselessString);
  });

  it("searches far as it does near", () => {
    const string = new PCaselessString(`${"x".repeat(1023)}Needle${"x".repeat(1020)}`);
    const found = [
      string.find("NEEDLE"),
      string.findLast("needle"),
      string.findSpan("X"),
      string.findOneOf("nq"),
    ];
    assertEquals(found, [1023, 1023, 1023, 1023]);
  });

  it("takes targets, replacements and separators as text, not as patterns", () => {
    assertEquals(`${new PString("a.b.").replace(".", "$&$$", true)}`, "a$&$$b$&$$");
    assertEquals(texts(new PString("a]b^c-d\\e").tokenise("^]-\\")), ["a", "b", "c", "d", "e"]);
  });

  it("adds no space beside an empty side", () => {
    assertEquals(texts([new PString().concatSpaced("a"), new PString("a").concatSpaced("")]), [
      "a",
      "a",
    ]);
  });

  it("reports a regular expression's match in bytes", () => {
    const string = new PString("é😀 añb 12");
    assertEquals(string.matchRegEx(/a.b/), { pos: 7, len: 4 });
    assertEquals([string.matchRegEx(/a.b/, 0, 11)?.pos, string.matchRegEx(/a.b/, 0, 10)], [
      7,
      null,
    ]);
    assertEquals(
      [string.findRegEx(/^\d/, 12), string.findRegEx(/^\d/), string.findRegEx(/$/, 99)],
      [12, P_MAX_INDEX, P_MAX_INDEX],
    );
    assertEquals([string.matchRegEx(/\ude00/), string.matchRegEx(/./, 3)], [{ pos: 2, len: 4 }, {
      pos: 3,
      len: 1,
    }]);
    assertEquals(string.assign("plain 12").matchRegEx(/\d+/, 1), { pos: 6, len: 2 });
    assertThrows(() => string.findRegEx("a" as never), TypeError, "RegExp");
  });

  it("finds with an expression what it finds with plain text, among any bytes and in any order", () => {
    const bytes = fc.array(
      fc.constantFrom("x", "a", "\xc3", "\xa9", "\xf0\x9f\x98\x80", "\xe2\x82", "\xff"),
      { maxLength: 20 },
    );
    fc.assert(fc.property(bytes, fc.array(fc.nat(30)), (parts, offsets) => {
      const string = new PString(raw(parts.join("")));
      for (const offset of offsets) {
        assertEquals(string.findRegEx(/x/, offset), string.find("x", offset));
      }
    }));
  });

  it("leaves a caller's expression as it was", () => {
    for (const regex of [/b/g, /b/y]) {
      regex.lastIndex = 5;
      assertEquals([new PString("abc").findRegEx(regex, 1), regex.lastIndex], [1, 5]);
    }
  });

  it("feels native", () => {
    const string = new PString("café");
    using out = new OutMemory().open();
    out.put(string);
    string.printOn(out);
    assertEquals([`${string}`, JSON.stringify({ string }), sprintf("%s", string), out.text()], [
      "café",
      '{"string":"café"}',
      "café",
      "cafécafé",
    ]);
    assertEquals([Deno.inspect(string), Deno.inspect([string])], ["café", '[ "café" ]']);
  });

  it("appends formatted bytes, without a cap", () => {
    assertEquals(
      psprintf("%s", raw("\xff")).sprintf("%2000d", 1).toBytes(),
      raw("\xff" + "1".padStart(2000)),
    );
  });

  it("reads lines from a stream, whatever their bytes", () => {
    using bytes = new InMemory(raw("a\xff\r\nb")).open();
    using wide = new InMemory(utf16("\ufeffé\n", true)).open();
    const lines = [bytes, bytes, wide].map((input) => new PString("old").readFrom(input).toBytes());
    assertEquals(lines, [raw("a\xff"), raw("b"), utf8("é")]);
  });
});

describe("PString conversion", PURE, () => {
  it("keeps any bytes through a literal, a Pascal and a Basic string", () => {
    fc.assert(fc.property(textBytes, (bytes) => {
      const string = new PString(bytes);
      assertEquals(PString.fromLiteral(string.toLiteral()).toBytes(), bytes);
      assertEquals(PString.fromPascal(string.left(255).toPascal()).toBytes(), bytes.slice(0, 255));
      assertEquals(
        PString.fromBasic(Uint8Array.of(bytes.length, bytes.length >> 8, ...bytes, 1)).toBytes(),
        bytes,
      );
    }));
  });

  it("keeps any text through UCS-2", () => {
    fc.assert(fc.property(fc.string({ unit: "binary" }), (text) => {
      const string = new PString(text.replaceAll("\0", ""));
      assertEquals(string.asUcs2().length, `${string}`.length + 1);
      assert(new PString(string.asUcs2()).equals(string));
    }));
  });

  it("keeps any number through its text", () => {
    fc.assert(
      fc.property(
        fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
        fc.integer({ min: 2, max: 36 }),
        (n, base) => {
          assertEquals(PString.fromSigned(n, base).asInt64(base), n);
          assertEquals(PString.fromUnsigned(n, base).asUnsigned64(base), BigInt.asUintN(64, n));
        },
      ),
    );
    fc.assert(fc.property(fc.double(), (x) => {
      assert(
        Object.is(PString.fromExponent(x, 16).asReal(), x) &&
          Object.is(psprintf("%a", x).asReal(), x),
      );
    }));
    assertEquals(texts([PString.fromSigned(-255, 16), PString.fromDecimal(2.5, 0)]), ["-FF", "2"]);
  });

  it("saturates and rounds as C does", () => {
    const huge = new PString("-" + "9".repeat(30));
    assertEquals([huge.asInteger(), huge.asInt64(), huge.asUnsigned64()], [
      1 - 2 ** 53,
      -(2n ** 63n),
      2n ** 64n - 1n,
    ]);
    const reals = [
      "0x1p-1075",
      "0x1.8p-1075",
      "0x1.00000000000008p0",
      "0x1p99999",
      "0x",
      "-x",
      "1e",
      "-INFINITY",
    ];
    assertEquals(reals.map((text) => new PString(text).asReal()), [
      0,
      5e-324,
      1,
      Infinity,
      0,
      0,
      1,
      -Infinity,
    ]);
  });

  it("names the cause of a RangeError, and stays unchanged", () => {
    const string = new PString("x".repeat(256));
    const cases: [() => unknown, string][] = [
      [() => string.asInteger(37), "base"],
      [() => PString.fromSigned(1, 1), "base"],
      [() => string.setSize(-1), "size"],
      [() => string.setMinSize(1.5), "size"],
      [() => string.setSize(2 ** 31), "size must be below"],
      [() => string.setAt(0, 256), "byte"],
      [() => string.assign(new Uint8Array(2 ** 29)), "536870912 bytes are more than"],
      [() => string.delete(0, -1), "length"],
      [() => string.mid(NaN), "start"],
      [() => string.assign(1.5), "not an integer"],
      [() => new PString("a", -1), "length"],
      [() => PString.fromDecimal(1, -1), "places"],
      [() => string.toPascal(), "at most 255 bytes"],
      [() => PString.fromPascal(raw("\x03ab")), "truncated"],
      [() => PString.fromBasic(raw("\0")), "truncated"],
      [() => PString.fromLiteral("a\\"), "inside an escape"],
      [() => PString.fromLiteral("\\777"), "does not fit"],
    ];
    for (const [call, part] of cases) assertThrows(call, RangeError, part);
    assertThrows(() => string.append(null as never), TypeError, "Expected a string");
    assertEquals([`${string}`, string.size], ["x".repeat(256), 257]);
  });
});
