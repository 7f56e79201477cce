import { FormatError } from "./format_error.ts";

/** The error for the specifier `source`, which stands at `offset` of its format. */
export function badSpecifier(source: string, offset: number, why: string): FormatError {
  return new FormatError(`${abridge(source)} at offset ${offset} of the format ${why}`);
}

/** The error for a `format` that is no string. */
export function notAFormat(format: unknown): FormatError {
  return new FormatError(`The format must be a string, not ${typeof format}`);
}

/** Names `value` in a message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${JSON.stringify(abridge(value))}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return abridge(String(value));
  return `an object (${Object.prototype.toString.call(value).slice(8, -1)})`;
}

/** Cuts `text` to a length that suits a message. */
export function abridge(text: string): string {
  return text.length > 80 ? text.slice(0, 77) + "..." : text;
}
