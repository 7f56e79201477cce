// The small scripts in fresh/, as a user runs them: each in its own process, with nothing warmed up.
// The time is the processor's, for the whole process and all its threads, as Bash reports it.

import { fileURLToPath } from "node:url";
import { OutFile, pout } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import { generateLog } from "./generate_log.ts";
import { median } from "./race.ts";

const ROWS = 2_000_000;
const ASCII = ["Seoul", "Athens", "Beijing", "Busan", "Patras", "Shanghai", "Incheon", "Larissa"];
const WIDE = ["서울특별시", "Αθήνα", "北京市", "부산광역시", "Πάτρα", "上海", "인천", "Λάρισα"];

/** A command, and what it must print into a pipe. */
interface Script {
  label: string;
  command: string[];
  output: string;
}

/** Two scripts, of which the first aims to take at most `most` times as long as the second. */
interface Comparison {
  name: string;
  most: number;
  rounds: number;
  scripts: [Script, Script];
}

/** A file of rows such as `7;Seoul Busan;Athens;12.50`, its third column, and the sum of the last. */
interface Table {
  path: string;
  column: string;
  sum: string;
}

function tableOf(path: string, words: string[]): Table {
  const { below, pick } = seeded(1);
  using out = new OutFile(path).open();
  let column = "", sum = 0;
  for (let n = 0; n < ROWS; n++) {
    const word = pick(words), amount = below(100_000) / 100;
    out.putf("%d;%s %s;%s;%.2f\n", n, pick(words), pick(words), word, amount);
    column += `${word}\n`;
    sum += amount;
  }
  return { path, column, sum: `${sum.toFixed(2)}\n` };
}

function sourceOf(name: string): string {
  return fileURLToPath(new URL(`fresh/${name}.ts`, import.meta.url));
}

function deno(label: string, output: string, ...args: string[]): Script {
  const command = [Deno.execPath(), "run", "--no-config", "--allow-read", ...args];
  return { label, command, output };
}

function sumColumn({ path, sum }: Table): Comparison {
  const awk = ["mawk", "-F;", String.raw`{ sum += $4 } END { printf "%.2f\n", sum }`, path];
  return {
    name: "Summing a column with scanf",
    most: 2.8,
    rounds: 7,
    scripts: [
      deno("@ptypes/core", sum, sourceOf("sum_column"), path),
      { label: "mawk", command: awk, output: sum },
    ],
  };
}

function cutField(wide: Table, ascii: Table): Comparison {
  const cut = (label: string, { path, column }: Table): Script =>
    deno(label, column, sourceOf("cut_field"), path);
  return {
    name: "Cutting a field with skipUntil and readUntil",
    most: 1.7,
    rounds: 7,
    scripts: [cut("Korean, Greek and Chinese", wide), cut("ASCII", ascii)],
  };
}

function printTable(): Comparison {
  const print = (label: string, words: string[]): Script => {
    const row = (_: unknown, n: number): string =>
      `${n}`.padStart(7) + ` ${words[n % words.length]!.padEnd(9)} ` +
      `${(n / 4).toFixed(2).padStart(9)}\n`;
    const output = Array.from({ length: ROWS }, row).join("");
    return deno(label, output, sourceOf("print_table"), `${ROWS}`, ...words);
  };
  return {
    name: "Printing a table with putf",
    most: 1.7,
    rounds: 7,
    scripts: [print("Korean, Greek and Chinese", WIDE), print("ASCII", ASCII)],
  };
}

function filters(dir: string): Comparison[] {
  const [log, empty, bundle] = [`${dir}/short.log`, `${dir}/empty.ts`, `${dir}/filter.js`];
  generateLog(log, 127_000);
  Deno.writeTextFileSync(empty, "");
  const args = ["bundle", "--quiet", "--no-config", "--output", bundle, sourceOf("filter")];
  const { success } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  if (!success) throw new Error("deno bundle failed");
  const output = Deno.readTextFileSync(log).toUpperCase();
  const filter = (name: string, most: number, script: string): Comparison => ({
    name,
    most,
    rounds: 31,
    scripts: [deno("@ptypes/core", output, script, log), deno("an empty script", "", empty)],
  });
  return [
    filter("A filter of 1,000 lines", 3.5, sourceOf("filter")),
    filter("The same after deno bundle", 2, bundle),
  ];
}

/** Runs a script, checks its output, and returns its processor time in milliseconds. */
function measure({ label, command, output }: Script): number {
  const args = ["-c", 'TIMEFORMAT="%3U %3S"; time "$@"', "bash", ...command];
  const run = new Deno.Command("bash", { args, env: { LC_ALL: "C" } }).outputSync();
  const report = new TextDecoder().decode(run.stderr);
  const times = /^([\d.]+) ([\d.]+)\n$/.exec(report);
  if (!run.success || times === null) throw new Error(`${label} failed: ${report}`);
  if (new TextDecoder().decode(run.stdout) !== output) {
    throw new Error(`${command.join(" ")} printed the wrong output`);
  }
  return 1000 * (Number(times[1]) + Number(times[2]));
}

function isInstalled(program: string): boolean {
  try {
    return new Deno.Command("bash", { args: ["-c", 'command -v "$0"', program] })
      .outputSync().success;
  } catch {
    return false;
  }
}

function compare({ name, most, rounds, scripts }: Comparison): void {
  if (!scripts.every(({ command }) => isInstalled(command[0]!))) {
    return pout.putf("\n%s: not run, for want of bash or mawk\n", name);
  }
  // The first run fills Deno's caches.
  scripts.forEach(measure);
  const times = Array.from({ length: rounds }, () => scripts.map(measure));
  const medians = scripts.map((_, i) => median(times.map((round) => round[i]!)));
  const ratio = medians[0]! / medians[1]!;
  const verdict = ratio > most ? ", MISSED" : "";
  pout.putf("\n%s: %.2f times as long (target at most %g%s)\n", name, ratio, most, verdict);
  scripts.forEach(({ label }, i) => pout.putf("  %-28s %8.1f ms\n", label, medians[i]!));
}

/** Compares each script with its peer, on data that is written to `dir`. */
export function reportFreshScripts(dir: string): void {
  const ascii = tableOf(`${dir}/ascii.csv`, ASCII);
  compare(sumColumn(ascii));
  compare(cutField(tableOf(`${dir}/wide.csv`, WIDE), ascii));
  compare(printTable());
  filters(dir).forEach(compare);
}
