import npmScanf from "scanf";
import { InFile, OutFile } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import { type Job, race } from "./race.ts";

const NAMES = ["bolt", "washer", "hex-nut", "rivet"];

/** Writes lines of "%d %lf %s". A share of the names is not ASCII. */
function generate(path: string, lines: number, wideShare: number): void {
  const { below, pick } = seeded(1);
  using out = new OutFile(path).open();
  for (let i = 0; i < lines; i++) {
    const name = below(1000) < 1000 * wideShare ? "écrou" : pick(NAMES);
    out.putf("%d %.3f %s\n", below(1e6), below(1e7) / 7, name);
  }
}

/** Every contender answers with the sum of the numbers and of the lengths of the names. */
function job(name: string, path: string, peers: ("split" | "scanf")[]): Job {
  const contenders = {
    split(): number {
      let sum = 0;
      using file = new InFile(path).open();
      while (!file.eof) {
        const fields = file.line().split(" ");
        sum += Number(fields[0]) + Number(fields[1]) + fields[2]!.length;
      }
      return sum;
    },
    scanf(): number {
      let sum = 0;
      using file = new InFile(path).open();
      while (!file.eof) {
        // It knows no %lf.
        const row = npmScanf.sscanf(file.line(), "%d %f %s") as [number, number, string];
        sum += row[0] + row[1] + row[2].length;
      }
      return sum;
    },
  };
  const ours = (): number => {
    let sum = 0;
    using file = new InFile(path).open();
    for (let row; (row = file.scanf("%d %lf %s")) !== null;) sum += row[0] + row[1] + row[2].length;
    return sum;
  };
  const labels = { split: "line(), split and Number", scanf: "npm scanf" };
  const entries = peers.map((peer) => [labels[peer], contenders[peer]]);
  return { name, target: 1, ours, peers: Object.fromEntries(entries) };
}

export async function raceScanf(path: string): Promise<void> {
  generate(path, 1_000_000, 0);
  await race(job("scanf of a million lines", path, ["split", "scanf"]));
  generate(path, 1_000_000, 0.1);
  await race(job("The same, 10% not ASCII", path, ["split"]));
}
