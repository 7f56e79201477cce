import { failure } from "./failure.ts";

/**
 * Returns the last argument of the constructor of `owner` if it is an options object. Anything else
 * is `EINVAL`, for it would be ignored. `others` names the C++ form that the constructor also takes.
 */
export function checkOptions<T extends object>(
  owner: { readonly name: string },
  options: T,
  others: string = "",
): T {
  const isList = Array.isArray(options) || ArrayBuffer.isView(options);
  if (typeof options === "object" && !isList) return options ?? {};
  const text = `The options must be an object${others}, not ${
    isList ? "an array" : typeof options
  }`;
  throw failure({ streamName: owner.name }, "EINVAL", text);
}
