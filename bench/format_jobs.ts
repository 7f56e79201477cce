import { printf as fastPrintf } from "fast-printf";
import printj from "printj";
import sprintfJs from "sprintf-js";
import { OutFile, sprintf } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import { type Contender, type Job, optional } from "./race.ts";

type Sprintf = (format: string, name: string, count: number, id: number, price: number) => string;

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
      const { name, count, id, price } = ROWS[i % ROWS.length];
      const line = lines[i % ROWS.length] = format(FORMAT, name, count, id, price);
      // Reading a character makes the engine finish joining the string, as any real use would.
      sum += line.charCodeAt(line.length - 2);
    }
    return () => sum + lines.join("");
  };
  return { name: "sprintf", target: 1.3, ours: contender(sprintf), peers: eachPeer(contender) };
}

export function putfJob(path: string): Job {
  const answer = async (): Promise<string> =>
    new Uint8Array(await crypto.subtle.digest("SHA-1", await Deno.readFile(path))).toHex();
  const ours = (): unknown => {
    using out = new OutFile(path).open();
    for (let i = 0; i < CALLS; i++) {
      const { name, count, id, price } = ROWS[i % ROWS.length];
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
        const { name, count, id, price } = ROWS[i % ROWS.length];
        text += format(FORMAT, name, count, id, price);
      }
      file.writeSync(encoder.encode(text));
    }
    return answer;
  };
  return { name: "putf to a file", target: 2, ours, peers: eachPeer(joined) };
}
