import { failure, type Named } from "../../streams/_internal.ts";

/** Throws `ENOTSUP` on another runtime. Whatever would bind a socket asks first. */
export function requireDeno(owner: Named): void {
  if (typeof Deno !== "undefined") return;
  const text = "Servers and UDP need Deno; on Node or Bun, use net.createServer and a ConnStream";
  throw failure(owner, "ENOTSUP", text);
}

/** Returns `port` if it is one; 0, "any", only if it is `least`. */
export function checkPort(owner: Named, port: number, least: 0 | 1): number {
  if (Number.isInteger(port) && port >= least && port <= 65535) return port;
  throw failure(owner, "EINVAL", `Set the port to an integer from ${least} to 65535, not ${port}`);
}

/** Returns `flag` if it is a boolean; otherwise throws `EINVAL`. */
export function checkFlag(owner: Named, flag: boolean, name: string): boolean {
  if (typeof flag === "boolean") return flag;
  throw failure(owner, "EINVAL", `Set ${name} to true or false, not ${String(flag)}`);
}
