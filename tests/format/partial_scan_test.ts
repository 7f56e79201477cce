// The engine on text that may go on, as streams run it.

import { assert, assertEquals, assertLess } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScan, scanPlan, ScanState } from "../../format/_internal.ts";
import { fc, FILES, PURE } from "../support.ts";
import { scanfVectors } from "./scanf_vectors.ts";

/** Text that the scan starts after. */
const BEFORE = "12";

/** The outcome as text, or `undefined` if more is needed. */
function scan(format: string, text: string, isWhole: boolean, state = new ScanState()) {
  const values = runScan(scanPlan(format), BEFORE + text, BEFORE.length, isWhole, state);
  return values && `${values.map((value) => typeof value + value)} to ${state.end}`;
}

/** Waits as the state says. Returns the characters that were read, and the scans that it took. */
function follow(format: string, chars: string[]) {
  const state = new ScanState();
  let [read, calls] = [0, 1];
  while (read < chars.length) {
    if (scan(format, chars.slice(0, read).join(""), false, state) !== undefined) break;
    assert(state.room >= 1);
    const most = Math.min(chars.length, read + state.room);
    do read++; while (read < most && state.run?.(chars[read - 1].codePointAt(0)!));
    calls++;
  }
  return { read, calls };
}

/** Checks that a prefix gives the answer or none, and that waiting ends at the first that does. */
function checkPrefixes(format: string, text: string) {
  const chars = [...text];
  const whole = scan(format, text, true);
  let needed = chars.length;
  for (let size = chars.length; size >= 0; size--) {
    const prefix = chars.slice(0, size).join("");
    const outcome = scan(format, prefix, false);
    if (outcome === undefined) continue;
    assertEquals([outcome, outcome], [whole, scan(format, prefix, true)], `${format}: ${prefix}`);
    needed = size;
  }
  assertEquals(follow(format, chars).read, needed, `${format} on ${text}`);
}

const PIECES = [
  ..."0019aefpxX.+- \n()_%é😀",
  "0x",
  "inf",
  "inity",
  "nan",
  "nan(",
  "900719925474099",
];
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 7 }).map((all) => all.join(""));
const conversion = fc.tuple(
  fc.constantFrom("%", "%", "%*"),
  fc.constantFrom("", "", "", ..."123456789"),
  fc.constantFrom(..."diuoxffffsc", "lli", "[0-9é]", "[^a😀]"),
).map((parts) => parts.join(""));
const directive = fc.oneof(
  { arbitrary: conversion, weight: 5 },
  fc.constantFrom(" ", "%%", "%n", "0x", "é😀"),
);

describe("a scan of text that may go on", FILES, () => {
  it("settles every vector rightly, at the first character that can", () => {
    for (const { format, text } of scanfVectors()) checkPrefixes(format, text);
  });
});

describe("a scan of text that may go on", PURE, () => {
  it("settles any format rightly, at the first character that can", () => {
    const format = fc.array(directive, { maxLength: 3 }).map((all) => all.join(""));
    fc.assert(fc.property(format, text, checkPrefixes), { numRuns: 5000 });
  });

  it("asks for more only if some sequel changes how the directive ends", () => {
    const tails = (word: string) => [...word].map((_, i) => word.slice(i));
    const sequels = [
      ..."1%",
      "0".repeat(9),
      ...["0x", "é😀", "inf", "infinity", "nan", "()"].flatMap(tails),
    ];
    fc.assert(
      fc.property(directive, text, (format, text) => {
        const chars = [...text];
        for (let size = 0; size <= chars.length; size++) {
          const prefix = chars.slice(0, size).join("");
          const alone = scan(format, prefix, true);
          const matters = [" ", ...sequels].some((s) => scan(format, prefix + s, true) !== alone);
          assertEquals(scan(format, prefix, false) === undefined, matters, `${format}: ${prefix}`);
        }
      }),
      { numRuns: 5000 },
    );
  });

  it("asks for more within a number only where the width lets it go on", () => {
    const waits = ["%f 1e", "%x 0x", "%f infin", "%f nan(", "%5f nan", "%8f inf", "%4f 1e+"];
    const settled = ["%2f 1e", "%2x 0x", "%7f infin", "%4f nan", "%2f i", "%f infinity", "%u -"];
    for (const line of [...waits, ...settled]) {
      const [format, text] = line.split(" ");
      assertEquals(scan(format, text, false) === undefined, waits.includes(line), line);
    }
  });

  it("takes few scans, however long the runs are", () => {
    const long = (text: string) => text.repeat(2000);
    const cases = [
      ["%d", long(" ") + "-" + long("0") + "9007199254740991"],
      ["%i", "+0x" + long("0") + "1fffffffffffff"],
      ["%llo", long("17")],
      ["%*u", long("19")],
      ["%f", `-${long("12")}.${long("34")}e-${long("56")}`],
      ["%f", `0x${long("1f")}.${long("a0")}p+${long("56")}`],
      ["%f", `nan(${long("a_1")})`],
      ["%s", long("\n") + long("é😀")],
      ["%[^,]", long("a b")],
      ["%3000c", long("a 😀")],
      [" ", long(" \t")],
    ];
    for (const [format, text] of cases) {
      const { read, calls } = follow(format, [...text + ",,"]);
      assertLess(2000, read);
      assert(calls < 12, `${format} took ${calls} scans`);
    }
  });
});
