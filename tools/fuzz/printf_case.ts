import type { Random } from "../random.ts";
import { canGroup, type CArgument, cSprintf } from "./libc.ts";

/** A call, and what C makes of it. */
export interface PrintfCase {
  format: string;
  args: unknown[];
  expected: string;
}

const bits = new DataView(new ArrayBuffer(8));
const EDGES = [
  0,
  NaN,
  Infinity,
  5e-324,
  2 ** -1022,
  Number.MAX_VALUE,
  2 ** 52,
  2 ** 53,
  1e21,
  1e22,
  1e23,
];

function randomBits({ below }: Random): DataView {
  bits.setUint32(0, below(2 ** 32));
  bits.setUint32(4, below(2 ** 32));
  return bits;
}

export function randomDouble(random: Random): number {
  const { below, pick } = random;
  const value = pick([
    () => pick(EDGES),
    () => randomBits(random).getFloat64(0),
    () => below(2 ** 32) / 2 ** 32 * 10 ** (below(30) - 12),
    // Exact ties, ties in decimal only, and values that carry into a new digit.
    () => below(1e6) / 2 ** below(20),
    () => Number(`${below(10 ** below(9))}5e-${below(12)}`),
    () => Number(`${"9".repeat(1 + below(16))}${pick("456")}e${below(40) - 25}`),
    // Near ties at any magnitude, and ties beside a large whole part.
    () => Number(`${below(10 ** below(9))}5e${below(600) - 300}`),
    () => below(2 ** 32) * 2 ** below(21) + below(4096) / 4096,
  ])();
  return below(3) === 0 ? -value : value;
}

/** A value for a conversion, as JavaScript and as C pass it. */
function randomValue(random: Random, conversion: string, length: string): [unknown, CArgument] {
  const { below, pick } = random;
  if (conversion === "s") {
    const text = Array.from({ length: below(12) }, () => pick("ab %\\")).join("");
    return [text, { text }];
  }
  if ("eEfFgGaA".includes(conversion)) {
    const value = randomDouble(random);
    return [value, length === "L" ? { longDouble: value } : { double: value }];
  }
  // Without a length, C's argument is an int.
  const most = length === "" && conversion !== "p" ? 32 : 64;
  const random64 = BigInt.asIntN(below(most + 1), randomBits(random).getBigUint64(0));
  const integer = conversion === "c" ? BigInt(below(128)) : random64;
  const asNumber = Number.isSafeInteger(Number(integer)) && below(4) > 0;
  return [asNumber ? Number(integer) : integer, { integer }];
}

export function printfCase(random: Random): PrintfCase {
  const { below, pick } = random;
  const conversion = pick("cdiouxXbBspeEfFgGaAfffeggd");
  const lengths = "diouxXbB".includes(conversion)
    ? ["", "", "hh", "h", "l", "ll", "z", "j"]
    : "csp".includes(conversion)
    ? [""]
    : ["", "", "", "l", "L"];
  const length = pick(lengths);
  const flags = Array.from({ length: below(4) }, () => pick(canGroup ? "-+ #0'" : "-+ #0")).join(
    "",
  );
  const isNumbered = below(8) === 0;

  const values: [unknown, CArgument][] = [];
  const claim = (value: [unknown, CArgument]): string =>
    values.push(value) && isNumbered ? `${values.length}$` : "";
  const star = (size: number): string => "*" + claim([size, { integer: BigInt(size) }]);
  const starWidth = below(50) - (isNumbered ? 0 : 25);
  const width = pick([() => "", () => `${1 + below(30)}`, () => star(starWidth)])();
  const places = pick([-1, 0, below(8), below(8), below(25), below(20) === 0 ? below(1200) : 1]);
  const precision = below(5) === 0
    ? "." + star(places)
    : places < 0
    ? ""
    : `.${places || pick(["", "0"])}`;
  const position = claim(randomValue(random, conversion, length));

  const format = `<%${position}${flags}${width}${precision}${length}${conversion}>%%`;
  const cArgs = values.map(([, c]) => c);
  let expected = cSprintf(format, cArgs);
  // glibc drops the zeros of a %#g that rounds up into exponent form. The standard defines that form
  // as %e with one digit less, so ask for that.
  if ("gG".includes(conversion) && flags.includes("#") && /1\.e\+/i.test(expected)) {
    const digits = places < 0 ? 5 : Math.max(places - 1, 0);
    const asE = `<%${flags}*.${digits}${length}${conversion === "g" ? "e" : "E"}>%%`;
    expected = cSprintf(asE, [
      { integer: BigInt(width[0] === "*" ? starWidth : width) },
      cArgs.at(-1)!,
    ]);
  }
  return { format, args: values.map(([js]) => js), expected };
}
