// How a server treats a polite client while others keep its handlers busy.

import { AsyncInStream, IpStream, pout } from "../mod.ts";

const HOST = "127.0.0.1", SECONDS = 3;
const LOADS = [[3, 10], [10, 1], [40, 0.2]] as const;

type Dial = () => Promise<IpStream>;

/** Runs `measure` on a fresh server, whose `flooders` pipeline lines that cost `cost` ms each. */
async function besideFloods(
  flooders: number,
  cost: number,
  measure: (dial: Dial) => Promise<number[]>,
): Promise<number[]> {
  const args = ["run", `--allow-net=${HOST}`, import.meta.resolve("./busy_server.ts"), `${cost}`];
  const child = new Deno.Command(Deno.execPath(), { args, stdout: "piped" }).spawn();
  await using stack = new AsyncDisposableStack();
  stack.defer(async () => (child.kill("SIGKILL"), void await child.status));
  const port = Number(await stack.use(await new AsyncInStream(child.stdout).open()).line());
  const dial: Dial = async () => {
    const client = await new IpStream(HOST, port, { eol: "\n", timeout: 30_000 }).open();
    return stack.adopt(client, () => client.cancel());
  };
  for (let n = 0; n < flooders; n++) {
    const flooder = await dial();
    flooder.skip(Infinity).catch(() => {});
    flooder.put("a café in Tromsø\n".repeat(20_000)).catch(() => {});
  }
  const times = await measure(dial);
  if (await ask(await dial(), "dropped") !== "0") throw new Error("The server dropped a client");
  return times.sort((a, b) => a - b);
}

async function ask(client: IpStream, question: string): Promise<string> {
  await client.putLine(question);
  return await client.line();
}

/** The milliseconds of each round trip of a client that sends a line every 50 ms. */
async function roundTrips(dial: Dial): Promise<number[]> {
  const client = await dial(), times: number[] = [];
  for (let start, end = performance.now() + 1000 * SECONDS; (start = performance.now()) < end;) {
    await ask(client, "ping");
    times.push(performance.now() - start);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return times;
}

/** The milliseconds that the server takes to close each of 100 connections with nothing unread. */
async function closings(dial: Dial): Promise<number[]> {
  for (let n = 0; n < 100; n++) {
    const client = await dial();
    await ask(client, "bye");
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
  return (await ask(await dial(), "closings")).split(",").map(Number);
}

function print(name: string, times: number[], target: number): void {
  const ninth = times[Math.floor(0.9 * times.length)]!;
  const verdict = ninth > target ? ", MISSED" : "";
  pout.putf("  %-44s %6.0f ms (target %d%s)\n", name, ninth, target, verdict);
}

/** Prints the time that nine of ten round trips, and of ten closings, stay within. */
export async function reportBusyServer(): Promise<void> {
  pout.putLine("\nNine of ten, on a server whose handlers work");
  for (const [flooders, cost] of LOADS) {
    const name = `A round trip beside ${flooders} at ${cost} ms a line`;
    print(name, await besideFloods(flooders, cost, roundTrips), 150);
  }
  print("close() beside one at 1 ms a line", await besideFloods(1, 1, closings), 50);
}
