import { printf as fastPrintf } from "fast-printf";
import printj from "printj";
import sprintfJs from "sprintf-js";
import { OutFile, pout, sprintf } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import { type Contender, type Job, median, optional, race } from "./race.ts";

type Sprintf = (format: string, name: string, count: number, id: number, price: number) => string;
type Print = (format: string, arg: unknown) => string;

const FORMAT = "%-10s %6d %08x %.3f\n";
const CALLS = 300_000;

const { below, pick } = seeded(1);
// Sevenths are never ties, which the peers would round wrongly.
const ROWS = Array.from({ length: 1000 }, () => ({
  name: pick(["bolt", "washer", "hex nut", "rivet"]),
  count: below(100_000),
  id: below(2 ** 30),
  price: below(100_000) / 7,
}));

const PEERS: Record<string, Sprintf | undefined> = {
  "fast-printf": fastPrintf,
  "printj": printj.sprintf,
  "sprintf-js": sprintfJs.sprintf,
  "@std/fmt": (await optional<{ sprintf: Sprintf }>("@std/fmt/printf"))?.sprintf,
};

function eachPeer(contender: (format: Sprintf) => Contender): Job["peers"] {
  return Object.fromEntries(
    Object.entries(PEERS).map(([name, peer]) => [name, peer && contender(peer)]),
  );
}

export function sprintfJob(): Job {
  const contender = (format: Sprintf): Contender => () => {
    const lines = new Array<string>(ROWS.length);
    let sum = 0;
    for (let i = 0; i < CALLS; i++) {
      const { name, count, id, price } = ROWS[i % ROWS.length]!;
      const line = lines[i % ROWS.length] = format(FORMAT, name, count, id, price);
      // Reading a character makes the engine finish joining the string, as any real use would.
      sum += line.charCodeAt(line.length - 2);
    }
    return () => sum + lines.join("");
  };
  return { name: "sprintf", target: 1.3, ours: contender(sprintf), peers: eachPeer(contender) };
}

/** From 1e-8 to 1e8. It is no tie and does not start with 9.9, which printj would round wrongly. */
const real = (): number => (1 + below(2 ** 30) / 123_456_789) * 10 ** (below(16) - 8);
const SENTENCE = "The order of %s left the warehouse and should arrive within two days.\n";

/** A format, and how to make an argument for it. Each is one that printj gets right. */
const MIX: [format: string, argument: () => unknown][] = [
  ["%e", real],
  ["%.4e", real],
  ["%g", real],
  ["%.17g", real],
  ["%f", real],
  ["%lld", () => BigInt(below(2 ** 30)) * BigInt(below(2 ** 22) - 2 ** 21)],
  ["%c", () => 0x21 + below(94)],
  ["%#o", () => below(2 ** below(31))],
  ["%#010x", () => below(2 ** 32)],
  ["%-12s", () => pick(["écrou", "Schlüssel", "гайка", "ねじ"])],
  [SENTENCE, () => pick(ROWS).name],
];

/** Races printj on each format of the mix, and prints the geometric mean of the ratios. */
export async function raceSprintfMix(): Promise<void> {
  let product = 1;
  for (const [format, argument] of MIX) {
    const args = Array.from({ length: 1000 }, argument);
    const contender = (print: Print, times: number[]): Contender => () => {
      const start = performance.now();
      const texts = new Array<string>(args.length);
      let sum = 0;
      for (let i = 0; i < CALLS; i++) {
        const text = texts[i % args.length] = print(format, args[i % args.length]);
        sum += text.charCodeAt(text.length >> 1);
      }
      times.push(performance.now() - start);
      return () => sum + texts.join();
    };
    const [ourTimes, theirTimes]: [number[], number[]] = [[], []];
    await race({
      name: `sprintf of ${format === SENTENCE ? "%s in a sentence" : format}`,
      target: 0.9,
      ours: contender(sprintf, ourTimes),
      peers: { printj: contender(printj.sprintf, theirTimes) },
    });
    product *= median(theirTimes) / median(ourTimes);
  }
  const mean = product ** (1 / MIX.length);
  pout.putf("\nTheir geometric mean: %.2fx (target 1.5x%s)\n", mean, mean < 1.5 ? ", MISSED" : "");
}

export function putfJob(path: string): Job {
  const answer = async (): Promise<string> =>
    new Uint8Array(await crypto.subtle.digest("SHA-1", await Deno.readFile(path))).toHex();
  const ours = (): unknown => {
    using out = new OutFile(path).open();
    for (let i = 0; i < CALLS; i++) {
      const { name, count, id, price } = ROWS[i % ROWS.length]!;
      out.putf(FORMAT, name, count, id, price);
    }
    return answer;
  };
  const joined = (format: Sprintf): Contender => () => {
    using file = Deno.createSync(path);
    const encoder = new TextEncoder();
    for (let i = 0; i < CALLS;) {
      let text = "";
      for (; i < CALLS && text.length < 65_536; i++) {
        const { name, count, id, price } = ROWS[i % ROWS.length]!;
        text += format(FORMAT, name, count, id, price);
      }
      file.writeSync(encoder.encode(text));
    }
    return answer;
  };
  return { name: "putf to a file", target: 2, ours, peers: eachPeer(joined) };
}
