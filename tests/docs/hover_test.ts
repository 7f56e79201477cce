// What an editor shows for each public member of the streams and sockets.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { MOD, PROCESSES } from "../support.ts";
import { hoversOf } from "./editor.ts";

const words = (text: string) => text.trim().split(/\s+/);

/** The names on the prototypes of `type`. Those that are not public drop out in `askEditor`. */
function namesOf(type: { prototype: object }): string[] {
  const parent = Object.getPrototypeOf(type);
  const names = Object.getOwnPropertyNames(type.prototype);
  return [...new Set(parent.prototype ? [...names, ...namesOf(parent)] : names)];
}

const MEMBERS = {
  InStream: namesOf(p.InStream),
  Cursor: namesOf(p.InStream),
  AsyncInStream: namesOf(p.AsyncInStream),
  OutStream: namesOf(p.OutStream),
  Builder: namesOf(p.OutStream),
  AsyncOutStream: namesOf(p.AsyncOutStream),
  ConnStream: namesOf(p.ConnStream),
};

/** The arguments that choose the other overloads. */
const OVERLOADS = ["line(buf)", 'token("a", buf)', "read(buf, 1)"];

const MOST_USED = words(`
  line nextLine lines forEachLine readUntil readBytes readText readNumber expect skipText parse
  frame copyTo take put putLine putf putNumber putMessage putFrame
`);

const READING = new RegExp(`^(${
  words(`
    at copyTo expect forEach frame get line(?!End) next parse peek preview raw read(?!able) scanf
    skip split take token waitFor
  `).join("|")
})`);
const WRITING = /^(v?put|write|flush$)/;

interface Hover {
  type: string;
  member: string;
  signature: string;
  /** All after the signature. */
  text: string;
}

async function askEditor(): Promise<Hover[]> {
  const asked = Object.entries(MEMBERS).flatMap(([type, names]) => {
    const members = [...names, ...names.includes("line") ? OVERLOADS : []];
    return members.filter((name) => name !== "constructor").map((member) => ({ type, member }));
  });
  const preamble = [
    `import type * as p from "${MOD}"`,
    "declare const buf: Uint8Array",
    // `keyof` leaves the protected members out, and the mapped type keeps the documentation.
    ...Object.keys(MEMBERS).map((type) =>
      `declare const ${type}: Pick<p.${type}, keyof p.${type}>`
    ),
  ];
  const shown = await hoversOf(preamble, asked.map(({ type, member }) => `${type}.${member}`));
  return asked.flatMap((use, index) => {
    const [, signature, text] = /^```\w*\n(.*?)\n```\n?(.*)$/s.exec(shown[index]) ?? [];
    return signature === undefined || signature === "any" ? [] : [{ ...use, signature, text }];
  });
}

let answers: Promise<Hover[]> | undefined;
const hovers = () => answers ??= askEditor();

/** Asserts that `isGood` holds for each hover that `isMeant` picks, and that it picks some. */
async function assertAll(isMeant: (hover: Hover) => boolean, isGood: (hover: Hover) => boolean) {
  const meant = (await hovers()).filter(isMeant);
  assert(meant.length >= MOST_USED.length, `Only ${meant.length} hovers were checked`);
  assertEquals(meant.filter((hover) => !isGood(hover)).map((it) => `${it.type}.${it.member}`), []);
}

const proseOf = ({ text }: Hover) => text.replace(/```.*?```/gs, "");
const codesOf = ({ text }: Hover) => text.match(/(?<=`)E[A-Z]{2,}(?=`)/g) ?? [];

describe("the text that an editor shows", PROCESSES, () => {
  it("stands by itself, and has no broken link", async () => {
    await assertAll(() => true, (hover) => {
      const prose = proseOf(hover).replace(/\[`[^`]+`\]\(file:[^)]+\)/g, "LINK");
      return /^[A-Z].{15}/s.test(prose) && !/\bSee |\{@|\]\.\w|\.prototype\.|\w [.,]\s/.test(prose);
    });
  });

  it("says what a reading call does at the end of the input", async () => {
    await assertAll(
      ({ member }) => READING.test(member),
      (hover) => /end\s+of\s+the\s+input|input\s+(has\s+)?end|ENODATA/.test(proseOf(hover)),
    );
    for (const hover of (await hovers()).filter(({ member }) => member === "line")) {
      assertMatch(hover.text, /`""` both for an empty line and at the end/);
    }
  });

  it("says what a reading or writing call throws", async () => {
    await assertAll(
      ({ member }) => READING.test(member) || WRITING.test(member),
      ({ text }) => text.includes("*@throws*"),
    );
  });

  it("names for an asynchronous call each code that the parser's or builder's call names", async () => {
    const all = await hovers();
    const twinOf = ({ member }: Hover) =>
      all.find((it) => it.member === member && ["Cursor", "Builder"].includes(it.type));
    await assertAll(
      (hover) => /^(Async|Conn)/.test(hover.type) && twinOf(hover) !== undefined,
      (hover) =>
        codesOf(twinOf(hover)!).every((code) => code === "ENOSPC" || hover.text.includes(code)),
    );
  });

  it("describes the parameters of the most used calls", async () => {
    await assertAll(({ member }) => MOST_USED.includes(member), ({ signature, text }) => {
      const isGeneric = /^\(method\) \w+</.test(signature);
      return text.includes("*@param*") && (!isGeneric || text.includes("*@typeParam*"));
    });
  });

  it("has an example for each of the most used calls", async () => {
    await assertAll(
      ({ type, member }) => ["InStream", "OutStream"].includes(type) && MOST_USED.includes(member),
      ({ text }) => text.includes("*@example*"),
    );
  });
});
