import { sideTable } from "./side_table.ts";
import { failure } from "./failure.ts";

/** The option `name` of each stream that was given one. */
const names = /* @__PURE__ */ sideTable<string>();

/** Notes the option `name` of `stream`, which is being constructed. */
export function setName(stream: object, name: string | undefined): void {
  if (name === undefined) return;
  if (typeof name === "string") return names.set(stream, name);
  const text = `The name option must be a string, not ${typeof name}`;
  throw failure({ streamName: stream.constructor.name }, "EINVAL", text);
}

/** The option `name` of `stream`, if it was given one. */
export function givenName(stream: object): string | undefined {
  return names.get(stream);
}
