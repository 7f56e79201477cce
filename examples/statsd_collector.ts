// Collects StatsD counters, gauges and timers. It prints the totals when it is interrupted, or when
// nothing has arrived for IDLE_MS.
//
//   deno run --allow-net --unstable-net examples/statsd_collector.ts [PORT [IDLE_MS]]

import { CSet, InMemory, IpMessageServer, pout, StreamError } from "../mod.ts";

const NAME = new CSet("A-Za-z0-9_.-");
const NUMBER = new CSet("0-9.eE+-");

const totals = new Map<string, { samples: number; value: number }>();
let malformed = 0;

/** Adds up one `name:value|type[|@rate][|#tags]`. */
function readMetric(input: InMemory): boolean {
  const name = input.token(NAME);
  if (name === "" || !input.skipText(":")) return false;
  const digits = input.token(NUMBER);
  if (digits === "" || !input.skipText("|")) return false;
  const type = input.token("a-z");
  if (!["c", "g", "ms"].includes(type) || !(input.eol || input.skipText("|"))) return false;
  const rate = input.skipText("@") ? Number(input.token(NUMBER)) : 1;
  const value = Number(digits) / (type === "c" ? rate : 1);
  if (!Number.isFinite(value) || !(rate > 0 && rate <= 1)) return false;

  const key = `${name}|${type}`;
  const { samples, value: sum } = totals.get(key) ?? { samples: 0, value: 0 };
  // A gauge is set, unless its value has a sign.
  const isSet = type === "g" && !/^[+-]/.test(digits);
  totals.set(key, { samples: samples + 1, value: isSet ? value : sum + value });
  return true;
}

const [port = 8125, timeout = -1] = Deno.args.map(Number);
using server = new IpMessageServer();
server.bind("127.0.0.1", port);
pout.putf("Listening on %a:%d\n", server.address().ip, server.address().port);
Deno.addSignalListener("SIGINT", () => server.close());

try {
  for (;;) {
    const { data } = await server.receiveFrom({ timeout });
    // Every byte is a character in latin1, so no packet can make the scanner throw.
    using input = new InMemory(data, { encoding: "latin1" }).open();
    for (; !input.eof; input.skipLine()) {
      if (!input.eol && !readMetric(input)) malformed++;
    }
  }
} catch (error) {
  if (!(error instanceof StreamError && ["ETIMEDOUT", "ECANCELED"].includes(error.code))) {
    throw error;
  }
}

for (const key of [...totals.keys()].sort()) {
  const { samples, value } = totals.get(key)!;
  pout.putf("%-24s %6d samples %12.2f\n", key, samples, value);
}
pout.putf("%d malformed\n", malformed);
