import { failure, type Named } from "../../streams/_internal.ts";

/** Returns `port` if it is one; 0, "any", only if it is `least`. */
export function checkPort(owner: Named, port: number, least: 0 | 1): number {
  if (Number.isInteger(port) && port >= least && port <= 65535) return port;
  const rule = `Set the port to an integer from ${least} to 65535`;
  if (typeof port === "number") throw failure(owner, "EINVAL", `${rule}, not ${port}`);
  throw failure(owner, "EINVAL", `${rule}, not ${describe(port)}${adviceFor(port)}`);
}

/** Returns `flag` if it is a boolean; otherwise throws `EINVAL`. */
export function checkFlag(owner: Named, flag: boolean, name: string): boolean {
  if (typeof flag === "boolean") return flag;
  throw failure(owner, "EINVAL", `Set ${name} to true or false, not ${describe(flag)}`);
}

/** A value of the wrong type, in words that keep it apart from the right one that it prints as. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${JSON.stringify(value)}`;
  if (typeof value === "bigint") return `the bigint ${value}n`;
  if (Object(value) !== value) return String(value);
  return Array.isArray(value) ? "an array" : "an object";
}

function adviceFor(value: unknown): string {
  return ["string", "bigint"].includes(typeof value) ? "; convert it with Number()" : "";
}
