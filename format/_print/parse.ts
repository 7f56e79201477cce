import { BoundedCache } from "../_bounded_cache.ts";
import { abridge, badSpecifier, notAFormat } from "../_messages.ts";
import { FormatError } from "../format_error.ts";
import { type QuickPlan, quickPlan } from "./quick_plan.ts";
import { withWriter } from "./quick.ts";
import { MAX_FIELD, type Spec } from "./spec.ts";

/** A parsed format. */
export interface Plan {
  specs: Spec[];
  /** The literal text after the last specifier. */
  tail: string;
  /** How many arguments it needs. */
  arity: number;
  /** The format as the quick writers take it whole, if they can. */
  quick: QuickPlan | undefined;
}

// %[position$][flags][width][.precision][length]conversion. Every part is optional, so the first
// attempt matches and time is linear.
const SPECIFIER =
  /%(?:(\d+)\$)?([-+ #0']*)(\*(?:\d+\$)?|\d*)(?:\.(\*(?:\d+\$)?|\d*))?(hh|ll|[hlLzj])?(.?)/gsu;
const CONVERSIONS = "cdiouxXbBeEfFgGaApstT";
const BASES: Record<string, number> = {
  d: 10,
  i: 10,
  u: 10,
  o: 8,
  x: 16,
  X: 16,
  p: 16,
  b: 2,
  B: 2,
};
const BITS: Record<string, number> = { hh: 8, h: 16, l: 64, ll: 64, L: 64, z: 64, j: 64 };

const plans = new BoundedCache(parse);

/** Parses `format`, or throws a `FormatError` that names the specifier at fault. */
function parse(format: string): Plan {
  const specs: Spec[] = [];
  let text = "";
  let arity = 0;
  let positional: boolean | undefined;
  let end = 0;

  for (const match of format.matchAll(SPECIFIER)) {
    const [source, position, flags = "", width = "", precision, length = "", conversion = ""] =
      match;
    text += format.slice(end, match.index);
    end = match.index + source.length;

    const fail = (why: string): never => {
      throw badSpecifier(source, match.index, why);
    };
    const claim = (place: string | undefined): number => {
      positional ??= place !== undefined;
      if (positional !== (place !== undefined)) fail("mixes numbered and unnumbered arguments");
      const number = place === undefined ? arity + 1 : Number(place);
      if (number === 0) fail("names argument 0; they count from 1");
      arity = Math.max(arity, number);
      return number - 1;
    };
    const star = (field: string | undefined): number =>
      field?.[0] === "*" ? claim(field.slice(1, -1) || undefined) : -1;
    const size = (field: string, name: string): number => {
      const value = field[0] === "*" ? 0 : Number(field);
      return value <= MAX_FIELD ? value : fail(`has a ${name} above ${MAX_FIELD}`);
    };

    if (conversion === "") fail("has no conversion; write %% for a percent sign");
    if (conversion === "%" && !/[*$]/.test(source)) {
      text += "%";
      continue;
    }
    if (!CONVERSIONS.includes(conversion)) fail(`has the unknown conversion '${conversion}'`);
    const spec = {
      before: text,
      source: abridge(source),
      conversion,
      base: BASES[conversion] ?? 0,
      left: flags.includes("-"),
      zero: flags.includes("0") && !flags.includes("-"),
      alternate: flags.includes("#"),
      grouped: flags.includes("'") && conversion !== "p",
      plus: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
      width: size(width, "width"),
      precision: precision === undefined ? -1 : size(precision, "precision"),
      // C takes the arguments in this order.
      widthArg: star(width),
      precisionArg: star(precision),
      arg: claim(position),
      bits: BITS[length] ?? 0,
      longDouble: length === "L",
      filled: undefined,
    };
    specs.push(withWriter(spec));
    text = "";
  }
  const tail = text + format.slice(end);
  return { specs, tail, arity, quick: quickPlan(specs, tail) };
}

/** The plan for `format`, once it is known that `args` are enough for it. */
export function planFor(format: string, args: readonly unknown[]): Plan {
  if (typeof format !== "string") throw notAFormat(format);
  const plan = plans.get(format);
  if (args.length < plan.arity) throw missingArgument(plan, args.length);
  return plan;
}

function missingArgument(plan: Plan, given: number): FormatError {
  const uses = (spec: Spec): number[] => [spec.widthArg, spec.precisionArg, spec.arg];
  const isMissing = (index: number): boolean => index >= given;
  const spec = plan.specs.find((spec) => uses(spec).some(isMissing))!;
  const number = uses(spec).find(isMissing)! + 1;
  return new FormatError(`${spec.source} needs argument ${number}, which is missing`);
}
