// Mixes the writing calls, whose fast cases share one buffer, and compares with a list of bytes.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { OutStream } from "../../mod.ts";
import { fc, PURE, utf8 } from "../support.ts";

/** A call, and the bytes that it stands for. */
interface Step {
  call(out: OutStream): unknown;
  bytes: Uint8Array;
}

const edge = fc.constantFrom("", "a", "é", "\n", "\r", "😀", "\ud83d", "\ude00");
const texts = fc.tuple(edge, fc.constantFrom(0, 3, 47, 48, 49, 90), edge)
  .map(([first, size, last]) => first + "x".repeat(size) + last);
const byte = fc.oneof(fc.constantFrom(10, 13), fc.nat(255));

const steps = fc.oneof<fc.Arbitrary<Step>[]>(
  texts.map((text) => ({ call: (out) => out.put(text), bytes: utf8(text) })),
  texts.map((text) => ({ call: (out) => out.putLine(text), bytes: utf8(text + "\r\n") })),
  texts.map((text) => ({ call: (out) => out.putf("%s%d", text, 7), bytes: utf8(text + 7) })),
  byte.map((n) => ({ call: (out) => out.putByte(n), bytes: Uint8Array.of(n) })),
  byte.map((n) => ({ call: (out) => out.putNumber("u16be", n), bytes: Uint8Array.of(0, n) })),
  texts.map(utf8).map((bytes) => ({
    call: (out) => out.write(Uint8Array.of(...bytes, 10), bytes.length),
    bytes,
  })),
);
const runs = fc.array(steps, { maxLength: 50, size: "max" });
const bufSizes = fc.oneof(fc.nat(20), fc.nat(3000));

function recorder(bufSize: number, flushEol: boolean) {
  const writes: number[][] = [];
  const writeSync = (p: Uint8Array) => (writes.push([...p]), p.length);
  return { writes, out: new OutStream({ writeSync }, { bufSize, flushEol, eol: "\r\n" }).open() };
}

describe("any mix of writing calls", PURE, () => {
  it("is flushed by the call that fills the buffer, or with flushEol ends a line", () => {
    return fc.assert(fc.property(runs, bufSizes, fc.boolean(), (run, bufSize, flushEol) => {
      const { writes, out } = recorder(bufSize, flushEol);
      const expected: number[][] = [[]];
      for (const { call, bytes } of run) {
        call(out);
        const held = expected.at(-1)!;
        held.push(...bytes);
        const endsLine = flushEol && (bytes.includes(10) || bytes.includes(13));
        if (held.length > 0 && (held.length >= bufSize || endsLine)) expected.push([]);
        assertEquals(writes.length, expected.length - 1);
      }
      out.close();
      assertEquals(writes, expected.filter((bytes) => bytes.length > 0));
    }));
  });

  it("overwrites just its own bytes after a seek back", () => {
    const backs = fc.array(fc.option(fc.nat(200), { freq: 2 }), { minLength: 50, maxLength: 50 });
    return fc.assert(fc.property(runs, backs, (run, backs) => {
      const { writes, out } = recorder(-1, false);
      const expected: number[] = [];
      let at = 0;
      run.forEach(({ call, bytes }, i) => {
        if (backs[i] !== null) out.seek(at = Math.max(0, expected.length - backs[i]));
        call(out);
        for (const byte of bytes) expected[at++] = byte;
      });
      assertEquals(out.tell(), at);
      out.close();
      assertEquals(writes.flat(), expected);
    }));
  });
});

describe("an argument that writes to the stream itself", PURE, () => {
  it("comes before the fields, and may flush", () => {
    const { writes, out } = recorder(-1, false);
    const long = "x".repeat(100);
    out.put("a");
    out.putf("[%s]", { toString: () => (out.put(long), "b") });
    out.putf("[%s]", { toString: () => (out.flush(), "c") });
    out.putByte(0x64);
    out.close();
    assertEquals(writes, [[...utf8(`a${long}[b]`)], [...utf8("[c]d")]]);
  });
});
