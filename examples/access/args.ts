export const USAGE = "usage: access_report [--encoding LABEL] [--format FORMAT] [FILE | -]...";

export interface Args {
  names: string[];
  encoding?: string;
  format?: string;
}

/** The arguments, or `null` if they are not those of `USAGE`. A flag also takes `=VALUE`. */
export function parseArgs(given: readonly string[]): Args | null {
  const args: Args = { names: [] };
  const rest = [...given];
  for (let arg; (arg = rest.shift()) !== undefined;) {
    const [, flag, value] = /^--([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (flag === undefined) args.names.push(arg);
    else if ((flag !== "encoding" && flag !== "format") || flag in args) return null;
    else args[flag] = value ?? rest.shift() ?? "";
  }
  return args;
}
