// A network of a test's own, for traffic that must not reach the real one.
import { ROOT, run, works } from "../support.ts";

const NETWORK =
  "ip link set lo up multicast on && ip addr add 192.0.2.1/24 dev lo && ip route add default dev lo";
const unshare = ["unshare", "--map-root-user", "-n", "-m", "bash", "-ec"];
export const canUnshare = works(() =>
  new Deno.Command("unshare", { args: [...unshare.slice(1), NETWORK] }).outputSync().success
);

/** Runs `shell`, in which "$@" is `command`, in a new namespace with only a loopback interface. */
export const isolated = (command: string[], shell = '"$@"') =>
  run([...unshare, `${NETWORK} || exit; ${shell}`, "-", ...command], { cwd: ROOT });
