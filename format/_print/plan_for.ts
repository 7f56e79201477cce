import { BoundedCache } from "../_bounded_cache.ts";
import { notAFormat } from "../_messages.ts";
import { FormatError } from "../format_error.ts";
import { parse, type Plan } from "./parse.ts";
import type { Spec } from "./spec.ts";

const plans = new BoundedCache(parse);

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
