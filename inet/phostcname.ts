import { failure } from "../streams/_internal.ts";
import { checkHostName, deniedLookUp, literalIp } from "./_addresses/address.ts";
import { phostbyname } from "./phostbyname.ts";

const MAX_ALIASES = 16;

/**
 * Follows CNAME records to a host's canonical name, which is `name` itself if it has none. It needs
 * `--allow-net` for the name server. If no server answers, a name that is not in the hosts file
 * either is `ENOTFOUND`.
 *
 * @example
 * ```ts
 * import { phostcname } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await phostcname("localhost"), "localhost");
 * ```
 */
export async function phostcname(name: string): Promise<string> {
  if (literalIp(name) !== undefined) return name;
  const about = { streamName: name, stream: undefined };
  checkHostName(about, name);
  for (let aliases = 0; aliases < MAX_ALIASES; aliases++) {
    try {
      // RFC 6761 keeps this name away from name servers.
      if (/^localhost\.?$/i.test(name)) return await confirmed(name);
      const [target] = await Deno.resolveDns(name, "CNAME");
      if (target === undefined) return name;
      name = target.replace(/\.$/, "");
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) return name;
      const denied = deniedLookUp(about, error);
      if (denied !== undefined) throw denied;
      return await confirmed(name);
    }
  }
  throw failure(about, "ELOOP", `More than ${MAX_ALIASES} CNAME records in a row`);
}

async function confirmed(name: string): Promise<string> {
  await phostbyname(name);
  return name;
}
