// A server and UDP on Node, against Node's bare API, in processor time. It uses the `node` on the
// path, and each contender is a process of its own.

import { ConnStream, pout } from "../mod.ts";
import { median } from "./race.ts";

const ROUNDS = 7, TARGET = 0.7, MOST_MS = 60_000;
const CLIENTS = 50, REQUESTS = 100_000;

interface Contender extends AsyncDisposable {
  port: number;
  /** The next figure that `node_program.ts` prints. */
  ask(): Promise<number>;
}

/** Runs a program that must succeed, and returns its output. */
async function run(program: string, ...args: string[]): Promise<string> {
  const signal = AbortSignal.timeout(MOST_MS);
  const { success, stdout } = await new Deno.Command(program, { args, signal }).output();
  if (!success) throw new Error(`${program} ${args.join(" ")} failed`);
  return new TextDecoder().decode(stdout).trim();
}

async function start(bundle: string, kind: string): Promise<Contender> {
  const pipes = { stdin: "piped", stdout: "piped" } as const;
  const { stdin, stdout, status } = new Deno.Command("node", { args: [bundle, kind], ...pipes })
    .spawn();
  const talk = await new ConnStream({ readable: stdout, writable: stdin }, { timeout: MOST_MS })
    .open();
  return {
    port: await talk.line().then(Number),
    ask: async () => (await talk.put("t"), Number(await talk.line())),
    [Symbol.asyncDispose]: async () => void await Promise.all([talk.close(), status]),
  };
}

async function timeOfRequest({ port, ask }: Contender): Promise<number> {
  const load = `-h 127.0.0.1 -p ${port} -c ${CLIENTS} -n ${REQUESTS} -q -r 1000`.split(" ");
  const before = await ask();
  await run("redis-benchmark", ...load, "SET", "user:__rand_int__", "a café in Tromsø");
  return (await ask() - before) / REQUESTS;
}

/** Measures ours and Node's in turn, and prints the medians. */
async function compare(
  name: string,
  bundle: string,
  kinds: [ours: string, bare: string],
  measure: (contender: Contender) => Promise<number>,
): Promise<void> {
  await using ours = await start(bundle, kinds[0]);
  await using bare = await start(bundle, kinds[1]);
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const i of round % 2 ? [1, 0] : [0, 1]) times[i]!.push(await measure(i ? bare : ours));
  }
  const ratio = median(times[1]) / median(times[0]);
  pout.putf("\n%s: %.2fx (target %gx%s)\n", name, ratio, TARGET, ratio < TARGET ? ", MISSED" : "");
  for (const [i, kind] of kinds.entries()) pout.putf("  %-28s %8.2f µs\n", kind, median(times[i]!));
}

/** Prints what a request and a UDP round trip cost on Node. The bundle goes into `dir`. */
export async function reportNode(dir: string): Promise<void> {
  const version = await run("node", "-p", "process.getBuiltinModule ? process.version : ''")
    .catch(() => "");
  if (version === "") return pout.putLine("\nOn Node: not run, since it needs Node 22.3 or later");
  const bundle = `${dir}/node_program.mjs`, source = import.meta.resolve("./node_program.ts");
  await run(Deno.execPath(), "bundle", "--output", bundle, source);
  const set = `On Node ${version}, SET from ${CLIENTS} clients`;
  await compare(set, bundle, ["parseEach", "node:net"], timeOfRequest);
  const udp = `On Node ${version}, UDP round trips`;
  await compare(udp, bundle, ["IpMessage", "node:dgram"], ({ ask }) => ask());
}
