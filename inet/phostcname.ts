import { failure, type Named } from "../streams/_internal.ts";
import type { StreamError } from "../streams/stream_error.ts";
import { literalIp } from "./_addresses/address.ts";
import { checkHostName, lookUp } from "./_addresses/look_up.ts";
import { deniedLookUp } from "./_errors/look_up_error.ts";
import { network } from "./_runtime/network.ts";

const MAX_ALIASES = 16;

/** libuv's `EAI_NODATA`: the name exists, and has no address. */
const NO_ADDRESS = -3007;

/**
 * Looks up the canonical name of a host, by following its CNAME records. It needs `--allow-net` for
 * the name server.
 *
 * @example
 * ```ts
 * import { phostcname } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(await phostcname("localhost"), "localhost");
 * ```
 *
 * @returns The canonical name. It is `name` itself if that has no CNAME record, and `""` if the
 * host is unknown.
 * @throws {StreamError} `ENOTFOUND` if `name` is malformed, or no name server answers and the hosts
 * file lacks the name.
 * @throws {StreamError} `ELOOP` if there are 16 or more CNAME records in a row.
 * @throws {StreamError} `EACCES` if the permission is missing.
 * @throws {StreamError} `ENOTSUP` in a browser.
 */
export async function phostcname(name: string): Promise<string> {
  if (literalIp(name) !== undefined) return name;
  const about = { streamName: name, stream: undefined };
  network(about);
  checkHostName(about, name);
  for (let aliases = 0; aliases < MAX_ALIASES; aliases++) {
    // RFC 6761 keeps this name away from name servers.
    const aliasOf = /^localhost\.?$/i.test(name) ? undefined : await records(about, name, "CNAME");
    if (aliasOf === undefined) return await lookUp(about, name).then(() => name);
    if (aliasOf.length === 0) return await exists(about, name) ? name : "";
    name = aliasOf[0]!.replace(/\.$/, "");
  }
  throw failure(about, "ELOOP", `More than ${MAX_ALIASES} CNAME records in a row`);
}

/** The records of one type, or `undefined` if no name server answers. */
async function records(
  about: Named,
  name: string,
  type: "A" | "AAAA" | "CNAME",
): Promise<string[] | undefined> {
  try {
    return await network(about).records(name, type);
  } catch (error) {
    const denied = deniedLookUp(about, error);
    if (denied !== undefined) throw denied;
    return undefined;
  }
}

/**
 * Whether `name` exists. `records` cannot tell a missing name from one with no records, but
 * `lookUp` can.
 */
async function exists(about: Named, name: string): Promise<boolean> {
  try {
    await lookUp(about, name);
    return true;
  } catch (error) {
    const { code, cause } = error as StreamError;
    if (code !== "EACCES") return Object(cause).errno === NO_ADDRESS;
    // `lookUp` was denied, so only the name server can be asked.
    const found = await Promise.all([records(about, name, "A"), records(about, name, "AAAA")]);
    return found.some((addresses) => addresses?.length);
  }
}
