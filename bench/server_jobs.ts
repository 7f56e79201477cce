// Servers under the load of `redis-benchmark`, and a proxy. Each server is a process of its own.

import { ConnStream, IpStream, pout } from "../mod.ts";
import { median, race } from "./race.ts";

const HOST = "127.0.0.1";
const ROUNDS = 7;
/** The bounds of one run of `redis-benchmark`, and of a server's heap. */
const MOST_MS = 60_000, MOST_MB = 1024;
const KINDS = ["parseEach", "parseEach, no timeout", "parseAll", "raw Deno", "node:net"];
const LOADS = [
  { clients: 50, pipelined: 1, requests: 100_000, target: 0.8 },
  { clients: 50, pipelined: 16, requests: 800_000, target: 0.75 },
  { clients: 2000, pipelined: 1, requests: 100_000, target: 0.7 },
];
const IDLE_CLIENTS = 2000;
const COMMAND = "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1\r\nv\r\n";

interface Server extends AsyncDisposable {
  port: number;
  /** Its processor time so far in microseconds, or the bytes of its heap and arrays. */
  ask(question: "t" | "m"): Promise<number>;
}

async function startServer(...args: string[]): Promise<Server> {
  const map = Deno.env.get("ACTIVE_IMPORT_MAP");
  const flags = [`--allow-net=${HOST}`, `--v8-flags=--expose-gc,--max-old-space-size=${MOST_MB}`];
  if (map) flags.push(`--import-map=${map}`);
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", ...flags, import.meta.resolve("./server.ts"), ...args],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const pipes = { readable: child.stdout, writable: child.stdin };
  const talk = await new ConnStream(pipes, { timeout: MOST_MS }).open();
  return {
    port: Number(await talk.line()),
    ask: async (question) => (await talk.put(question), Number(await talk.line())),
    [Symbol.asyncDispose]: async () => void await Promise.all([talk.close(), child.status]),
  };
}

/** The server's processor time for each request, in microseconds. */
async function measure(server: Server, load: typeof LOADS[number]): Promise<number> {
  const options = { h: HOST, p: server.port, c: load.clients, P: load.pipelined, n: load.requests };
  const args = Object.entries(options).flatMap(([name, value]) => [`-${name}`, `${value}`]);
  args.push("-q", "-r", "1000", "SET", "user:__rand_int__", "a café in Tromsø");
  const before = await server.ask("t");
  const signal = AbortSignal.timeout(MOST_MS);
  // It fails at the first reply that is an error.
  const { success } = await new Deno.Command("redis-benchmark", { args, signal }).output();
  if (!success) throw new Error(`redis-benchmark ${args.join(" ")} failed`);
  return (await server.ask("t") - before) / load.requests;
}

/** The bytes that a connection takes while it waits for its second request. */
async function measureIdle(kind: string): Promise<number> {
  await using server = await startServer(kind);
  await using clients = new AsyncDisposableStack();
  const connect = async (count: number): Promise<number> => {
    for (let n = 0; n < count; n++) {
      const client = clients.use(await new IpStream(HOST, server.port).open());
      await client.put(COMMAND);
      await client.expect("+OK\r\n");
    }
    return await server.ask("m");
  };
  const before = await connect(200);
  return (await connect(IDLE_CLIENTS) - before) / IDLE_CLIENTS;
}

/** The milliseconds of each round trip of a quiet client, while another floods for three seconds. */
async function measureBesideFlood(kind: string): Promise<number[]> {
  await using server = await startServer(kind);
  await using flooder = await new IpStream(HOST, server.port).open();
  await using quiet = await new IpStream(HOST, server.port).open();
  const commands = new TextEncoder().encode(COMMAND.repeat(10_000));
  const end = performance.now() + 3000, waits: number[] = [];
  const flood = async (): Promise<void> => {
    while (performance.now() < end) await flooder.write(commands);
    await flooder.closeWrite();
  };
  const flooding = Promise.all([flood(), flooder.skip(Infinity)]);
  for (let start; (start = performance.now()) < end; waits.push(performance.now() - start)) {
    await quiet.put(COMMAND);
    await quiet.expect("+OK\r\n");
  }
  await flooding;
  return waits;
}

/** Prints what a request and an idle connection cost each kind of server. */
export async function reportLoad(): Promise<void> {
  for (const load of LOADS) {
    await using stack = new AsyncDisposableStack();
    const servers: Server[] = [], times = KINDS.map((): number[] => []);
    for (const kind of KINDS) servers.push(stack.use(await startServer(kind)));
    for (let round = 0; round < ROUNDS; round++) {
      // Each round starts with another server, so that none always follows the same one.
      for (const turn of servers.keys()) {
        const i = (round + turn) % servers.length;
        times[i]!.push(await measure(servers[i]!, load));
      }
    }
    const ratio = median(times[KINDS.indexOf("raw Deno")]!) / median(times[0]!);
    pout.putf("\nSET from %d clients, %d at a time: ", load.clients, load.pipelined);
    pout.putf("%.2fx (target %gx%s)\n", ratio, load.target, ratio < load.target ? ", MISSED" : "");
    for (const [i, kind] of KINDS.entries()) {
      pout.putf("  %-28s %8.2f µs\n", kind, median(times[i]!));
    }
  }
  pout.putLine("\nAn idle connection (target 10 KiB)");
  for (const kind of KINDS) pout.putf("  %-28s %8.1f KiB\n", kind, await measureIdle(kind) / 1024);
  pout.putLine("\nA quiet client beside one that floods");
  for (const kind of ["parseEach", "parseAll"]) {
    const waits = await measureBesideFlood(kind);
    const worst = waits.reduce((a, b) => Math.max(a, b));
    pout.putf("  %-28s %8.1f ms a round trip, and %.0f ms at worst\n", kind, median(waits), worst);
  }
}

/** Sends 500 MB through a proxy to a server in this process, which counts them. */
export async function raceProxies(): Promise<void> {
  using listener = Deno.listen({ hostname: HOST, port: 0 });
  await using ours = await startServer("copyTo", `${listener.addr.port}`);
  await using peer = await startServer("pipeTo", `${listener.addr.port}`);
  const [data, room] = [new Uint8Array(1e6), new Uint8Array(1e6)];
  const through = ({ port }: Server) => async (): Promise<number> => {
    using near = await Deno.connect({ hostname: HOST, port });
    using far = await listener.accept();
    const send = async (): Promise<void> => {
      for (let at = 0; at < 500e6;) at += await near.write(data.subarray(at % 1e6));
      await near.closeWrite();
    };
    const sending = send();
    let total = 0;
    for (let count; (count = await far.read(room)) !== null;) total += count;
    await sending;
    return total;
  };
  const peers = { "readable.pipeTo(writable)": through(peer) };
  await race({ name: "500 MB through a proxy on copyTo", target: 0.9, ours: through(ours), peers });
}
