/** How Node's API names the network interface with this index, after the `%` of an IPv6 address. */
export function zoneOf(index: number): string {
  if (process.platform === "win32") return `${index}`;
  const name = process.platform === "linux" ? listedName(index) : linkName(index);
  if (name !== undefined) return name;
  // Given a name that it does not know, Node would let the system choose an interface.
  throw Object.assign(new Error(`No interface with IPv6 has the index ${index}`), {
    code: "ENODEV",
  });
}

/** Each row of Linux's list has an address, its interface's index, three more fields and a name. */
function listedName(index: number): string | undefined {
  const list = process.getBuiltinModule("node:fs").readFileSync("/proc/net/if_inet6", "utf8");
  const rows = list.split("\n").map((row) => row.split(/ +/));
  return rows.find((row) => parseInt(row[1]!, 16) === index)?.[5];
}

/** The scope of a link-local address is the index of its interface. */
function linkName(index: number): string | undefined {
  const interfaces = Object.entries(process.getBuiltinModule("node:os").networkInterfaces());
  return interfaces.find(([, own]) => own?.some(({ scopeid }) => scopeid === index))?.[0];
}
