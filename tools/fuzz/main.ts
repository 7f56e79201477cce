// Compares sprintf and sscanf with the machine's C library, and throws random text at the parsers.
//
//   deno task fuzz [CASES [SEED]]

import { isDeepStrictEqual } from "node:util";
import { CSet, FormatError, OutMemory, sscanf, vsprintf } from "../../mod.ts";
import { seeded } from "../random.ts";
import { canGroup } from "./libc.ts";
import { printfCase } from "./printf_case.ts";
import { scanfCase } from "./scanf_case.ts";

const [count = 1_000_000, seed = Date.now() % 1e9] = Deno.args.map(Number);
const random = seeded(seed);
let failures = 0;

function fail(details: Record<string, unknown>): void {
  if (++failures <= 10) console.error(details);
}

for (let i = 0; i < count; i++) {
  const { format, args, expected } = printfCase(random);
  const actual = vsprintf(format, args);
  using written = new OutMemory().open();
  written.vputf(format, args);
  if (actual !== expected || written.text() !== expected) {
    fail({ format, args, expected, actual, written: written.text() });
  }
}
console.log(`printf against the C library: ${count} cases with seed ${seed}, ${failures} differ`);

const before = failures;
let matched = 0;
for (let i = 0; i < count; i++) {
  const { format, text, expected } = scanfCase(random);
  const actual = sscanf(text, format);
  if (expected !== null) matched++;
  if (!isDeepStrictEqual(actual, expected)) fail({ format, text, expected, actual });
}
console.log(
  `scanf against the C library: ${count} cases, ${matched} match, ${failures - before} differ`,
);

const ARGUMENTS = [0, -1.5, NaN, 2n ** 70n, "é", "", null, new Date(0), new Uint8Array(2), 1e300];
const PARSERS = [
  {
    name: "printf format",
    alphabet: [..."%%%%-+ #'0123456789*$.hlLzjdiouxXbBeEfFgGaAcspntTq\0é😀\ud800"],
    error: FormatError,
    parse: (text: string) => vsprintf(text, [0, 1, 2].map(() => random.pick(ARGUMENTS))),
  },
  {
    name: "scanf format",
    alphabet: [..."%%%%%[[]]^-* \n0129hlLzjtdiuxfascn$.\0é😀\ud800"],
    error: FormatError,
    parse: (text: string) => sscanf(random.pick([text, "", "1 -0x1p3 é😀]", "0".repeat(99)]), text),
  },
  {
    name: "CSet",
    alphabet: [..."~~~---*09afFgz \0ÿ😀\ud800"].concat("\udc00", "~ff"),
    error: SyntaxError,
    parse(text: string) {
      const set = new CSet(text);
      if (!set.equals(`${set}`)) throw new Error("Its toString does not read back");
    },
  },
];

for (const { name, alphabet, error: expected, parse } of PARSERS) {
  let [refused, slowest] = [0, 0];
  for (let i = 0; i < count / 5; i++) {
    // Now and then a short text is repeated, to find what is slower than linear.
    const text = Array.from({ length: random.below(12) }, () => random.pick(alphabet)).join("")
      .repeat(i % 500 === 0 ? 10_000 : 1);
    const start = performance.now();
    try {
      parse(text);
    } catch (error) {
      if (error instanceof expected) refused++;
      else fail({ text, error });
    }
    slowest = Math.max(slowest, performance.now() - start);
  }
  if (slowest > 1000) fail({ name, slowest });
  console.log(
    `${name} parser: ${count / 5} texts, ${refused} refused, slowest ${slowest.toFixed(0)} ms`,
  );
}
if (!canGroup) {
  console.error(
    "The ' flag was NOT compared: the locale en_US.UTF-8 is missing. On Debian, install the " +
      "package locales and run: localedef -i en_US -f UTF-8 en_US.UTF-8",
  );
}
Deno.exit(failures > 0 || !canGroup ? 1 : 0);
