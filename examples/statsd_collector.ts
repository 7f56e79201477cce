// Collects StatsD counters, gauges and timers. It prints the totals when it is interrupted, or when
// nothing has arrived for IDLE_MS. Tags are dropped, so samples that differ only in them share a
// total. Other types, such as sets, are not handled, and count as malformed.
//
//   deno run --allow-net --unstable-net examples/statsd_collector.ts [PORT [IDLE_MS]]

import { type Cursor, IpMessageServer, parseBytes, pout, StreamError } from "../mod.ts";

const SAMPLE = /^([^|]+)\|(c|g|ms)\s*(?:\|@([^|]+))?$/;

const totals = new Map<string, { samples: number; value: number }>();
let malformed = 0;

/** Gives a name as StatsD stores it, so that `GET /a` becomes `GET_-a`. */
function cleanName(name: string): string {
  return name.replace(/\s+/g, "_").replaceAll("/", "-").replace(/[^\w.;=-]/g, "");
}

/** Adds up one `value|type[|@rate]`, and tells whether it was valid. */
function addSample(name: string, sample: string): boolean {
  const [, digits, type, rateDigits = "1"] = SAMPLE.exec(sample) ?? [];
  if (name === "" || digits === undefined) return false;
  const rate = Number(rateDigits);
  const value = Number(digits) / (type === "c" ? rate : 1);
  if (!Number.isFinite(value) || !(rate > 0 && rate <= 1)) return false;
  if (type === "ms" && value < 0) return false;

  const key = `${name}|${type}`;
  const { samples, value: sum } = totals.get(key) ?? { samples: 0, value: 0 };
  // A gauge is set, unless its value has a sign.
  const isSet = type === "g" && !/^[+-]/.test(digits);
  totals.set(key, { samples: samples + 1, value: isSet ? value : sum + value });
  return true;
}

/** Adds up one `name:sample[:sample...][|#tags]`. A bad sample does not spoil the others. */
function addLine(line: string): void {
  // The tags go first, because they may hold colons too.
  const [given = "", ...samples] = line.replace(/\|#.*/s, "").split(":");
  const name = cleanName(given);
  if (samples.length === 0) malformed++;
  for (const sample of samples) {
    if (!addSample(name, sample)) malformed++;
  }
}

function addLines(input: Cursor): void {
  for (let line; (line = input.nextLine()) !== null;) if (line !== "") addLine(line);
}

const [port = 8125, timeout = -1] = Deno.args.map(Number);
using server = new IpMessageServer();
server.bind("127.0.0.1", port);
await server.ready;
pout.putf("Listening on %a:%d\n", server.address().ip, server.address().port);
Deno.addSignalListener("SIGINT", () => server.close());

try {
  for (;;) {
    const { data } = await server.receiveFrom({ timeout });
    // Invalid bytes are replaced, so any packet can be read.
    parseBytes(data, addLines, { invalid: "replace", lineEnd: "lf" });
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
