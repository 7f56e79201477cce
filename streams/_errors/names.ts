import { traitsFor, traitsOf } from "../_support/traits.ts";
import { failure } from "./failure.ts";

/** Notes the option `name` of `stream`, which is being constructed. */
export function setName(stream: object, name: string | undefined): void {
  if (name === undefined) return;
  if (typeof name !== "string") {
    const text = `The name option must be a string, not ${typeof name}`;
    throw failure({ streamName: stream.constructor.name }, "EINVAL", text);
  }
  traitsFor(stream).name = name;
}

/** The option `name` of `stream`, if it was given one. */
export function givenName(stream: object): string | undefined {
  return traitsOf(stream)?.name;
}
