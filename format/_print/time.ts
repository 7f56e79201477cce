import { mismatch, type Spec } from "./spec.ts";

const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** The text of `%t` or `%T`. */
export function timeText(spec: Spec, arg: unknown): string {
  const date = toUtcClock(arg);
  if (date === undefined || Number.isNaN(date.getTime())) {
    throw mismatch(spec, "a valid Date, Temporal.Instant, ZonedDateTime or PlainDateTime", arg);
  }
  const day = pad(date.getUTCDate(), 2);
  const month = MONTHS[date.getUTCMonth()];
  const year = pad(date.getUTCFullYear(), 4);
  const time = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()]
    .map((part) => pad(part, 2)).join(":");
  return spec.conversion === "t"
    ? `${day}-${month}-${year} ${time}`
    : `${DAYS[date.getUTCDay()]} ${month} ${day} ${time} ${year}`;
}

/** A date whose UTC fields are those to print. Temporal is known by its tags: it may be absent. */
function toUtcClock(arg: unknown): Date | undefined {
  if (arg instanceof Date) return arg;
  switch (Object.prototype.toString.call(arg)) {
    case "[object Temporal.Instant]":
      return new Date((arg as Temporal.Instant).epochMilliseconds);
    case "[object Temporal.ZonedDateTime]":
      return toUtcClock((arg as Temporal.ZonedDateTime).toPlainDateTime());
    case "[object Temporal.PlainDateTime]":
      return new Date((arg as Temporal.PlainDateTime).toZonedDateTime("UTC").epochMilliseconds);
    default:
      return undefined;
  }
}

function pad(value: number, width: number): string {
  return (value < 0 ? "-" : "") + String(Math.abs(value)).padStart(width, "0");
}
