import type { Random } from "../random.ts";
import { cSprintf } from "./libc.ts";
import { cSscanf, cStrtod, cStrtol, type Scanned, textIn } from "./libc_scan.ts";
import { randomDouble } from "./printf_case.ts";

type Value = string | number | bigint;

/** A call, and what C makes of it. The format ends in `%n`, which shows how much text it took. */
export interface ScanfCase {
  format: string;
  text: string;
  expected: Value[] | null;
}

/** A specifier, in its parts. */
interface Field {
  star: string;
  width: string;
  length: string;
  conversion: string;
}

const BASES: Record<string, number> = { d: 10, i: 0, u: 10, o: 8, x: 16, X: 16 };
const SCRAPS = [..."0189aefpxX+-.()_ \t\n\v,%]^z", "0x", "inf", "INITY", "nan", "e-", "p+"];

function some({ below, pick }: Random, items: ArrayLike<string>, most: number): string {
  return Array.from({ length: below(most + 1) }, () => pick(items)).join("");
}

function randomField(random: Random): Field {
  const { below, pick } = random;
  // A set is not empty, and only its first member may be a ].
  const set = `[${pick(["", "^"])}${pick("]-a0%")}${some(random, "a-z-09^, ", 5)}]`;
  const conversion = pick([..."diiuoxXeEfFgGaAsscn", set, set, set]);
  const lengths = conversion in BASES ? ["", "", "hh", "h", "l", "ll", "j", "z", "t"] : ["", "l"];
  return {
    star: below(6) === 0 ? "*" : "",
    width: below(3) === 0 ? `${1 + below(12)}` : "",
    length: pick(lengths),
    conversion,
  };
}

/** Text that is likely to suit `conversion`, or nearly. */
function randomText(random: Random, conversion: string): string {
  const { below, pick } = random;
  const start = pick(["", "", " ", "\t\n"]);
  if (below(4) === 0) return start + some(random, SCRAPS, 5);
  if (conversion in BASES) {
    const base = BASES[conversion] || pick([8, 10, 16]);
    const mark = base === 16 ? pick(["", "0x", "0X"]) : pick(["", "", "0"]);
    const digits = some(random, "0123456789abcdeF".slice(0, base), 20);
    return start + pick(["", "", "+", "-"]) + mark + digits;
  }
  if (!"eEfFgGaA".includes(conversion)) return some(random, "abz09-^]%", 6);
  const style = `%${pick(["", "+", "#"])}.${below(pick([8, 25]))}${pick("eEfgGaA")}`;
  return start + cSprintf(style, [{ double: randomDouble(random) }]);
}

/**
 * What C reads for a number. Where its sscanf takes a prefix that is no number ("1e", "0x") or
 * leaves one that is ("nan(1)"), the documented rule is that of strtod and strtol.
 */
function scanNumber(text: string, { width, conversion }: Field): Scanned<number | bigint> | null {
  const space = cSscanf(text, " ", false)!.used;
  const field = text.slice(space, width ? space + Number(width) : undefined);
  const isInteger = conversion in BASES;
  const isSigned = "di".includes(conversion);
  if (isInteger && !isSigned && field[0] === "-") return null;
  const longest = isInteger ? cStrtol(field, BASES[conversion]!, isSigned) : cStrtod(field);
  if (longest.used === 0) return null;

  const used = space + longest.used;
  const scanned = cSscanf(text, `%${width}l${conversion}`, true);
  if (scanned?.used !== used) return { value: longest.value, used };
  const get = !isInteger ? "getFloat64" : isSigned ? "getBigInt64" : "getBigUint64";
  return { value: scanned.value[get](0, true), used };
}

function scanField(text: string, field: Field): Scanned<Value> | null {
  const { width, conversion } = field;
  if (!/^[sc[]/.test(conversion)) return scanNumber(text, field);
  const scanned = cSscanf(text, `%${width}${conversion}`, true);
  // glibc lets %c take fewer characters at the end of the text.
  if (scanned === null || (conversion === "c" && scanned.used < Number(width))) return null;
  return { value: textIn(scanned.value), used: scanned.used };
}

/** The values that C gives, a directive at a time; `undefined` if one is beyond its 64 bits. */
function scanAll(text: string, directives: (Field | string)[]): Value[] | null | undefined {
  const values: Value[] = [];
  let at = 0;
  for (const directive of directives) {
    if (typeof directive === "string") {
      const scanned = cSscanf(text.slice(at), directive, false);
      if (scanned === null) return null;
      at += scanned.used;
      continue;
    }
    const isCount = directive.conversion === "n";
    const scanned = isCount ? { value: at, used: 0 } : scanField(text.slice(at), directive);
    if (scanned === null) return null;
    at += scanned.used;
    if (directive.star) continue;
    let { value } = scanned;
    if (typeof value === "bigint" && !["ll", "j"].includes(directive.length)) {
      if (!Number.isSafeInteger(value = Number(value))) return null;
    }
    if ([-(2n ** 63n), 2n ** 63n - 1n, 2n ** 64n - 1n].includes(value as bigint)) return undefined;
    values.push(value);
  }
  return [...values, at];
}

export function scanfCase(random: Random): ScanfCase {
  const directives: (Field | string)[] = [];
  let [format, text] = ["", ""];
  for (let left = 1 + random.below(3); left > 0; left--) {
    const field = randomField(random);
    const literal = random.pick(["", "", " ", " ", "\n", ",", " = ", "%%"]);
    directives.push(field, literal);
    format += `%${field.star}${field.width}${field.length}${field.conversion}${literal}`;
    text += randomText(random, field.conversion) + literal.replace("%%", " %");
  }
  const expected = scanAll(text, directives);
  return expected === undefined ? scanfCase(random) : { format: format + "%n", text, expected };
}
