// Runs the packed library on other runtimes and versions: the tests of `plan.ts` on Node and Bun,
// and the checks of `versions.ts`.
//
//   deno task matrix [WORD ...] [--filter=TEXT] [--verbose] [--installed]
//
// A job runs if its name, such as "node22 tests/inet/udp_test.ts", holds every word. `--filter`
// chooses tests by name, and `--verbose` lists every outcome. `--installed` takes the `node` and the
// `bun` on the path in place of all other versions.

import { run, tempDir } from "../support.ts";
import { SKIPS, TEST_FILES } from "./plan.ts";
import { INSTALLED, PINNED, type Runtime } from "./runtimes.ts";
import { bundleOf, prepare, project, type Stage, writeDeno } from "./stage.ts";
import type { Outcome } from "./stand_in/globals.ts";
import { checksOf, OTHER_VERSIONS } from "./versions.ts";

const words = Deno.args.filter((arg) => !arg.startsWith("--"));
const filter = Deno.args.find((arg) => arg.startsWith("--filter="))?.slice(9) ?? "";
const isVerbose = Deno.args.includes("--verbose");
const isInstalled = Deno.args.includes("--installed");

interface Job {
  name: string;
  runtime: Runtime;
  run(stage: Stage, program: string): Promise<Outcome[]>;
}

async function runTests(
  stage: Stage,
  runtime: string,
  program: string,
  file: string,
): Promise<Outcome[]> {
  const skipped = SKIPS.filter(({ on = "" }) => runtime.startsWith(on)).map(({ name }) => name);
  const env = {
    MATRIX_CHOICE: JSON.stringify({ skipped, filter }),
    MATRIX_DENO: writeDeno(stage, `${runtime}_${TEST_FILES.indexOf(file)}`, program),
    MATRIX_STAGE: stage.path,
  };
  const { code, out, err } = await run([program, bundleOf(file), "1"], { cwd: stage.path, env });
  const outcomes: Outcome[] = (out.match(/^\{"name":.*/gm) ?? []).map((line) => JSON.parse(line));
  if (code === 0 && err === "" && (outcomes.length > 0 || filter !== "")) return outcomes;
  const why = `It ended with the code ${code} after ${outcomes.length} tests.\n${err}`;
  return [...outcomes, { name: "the process", result: "failed", why }];
}

function allJobs(): Job[] {
  const runtimes = Object.entries(isInstalled ? INSTALLED : PINNED);
  const tests = TEST_FILES.flatMap((file) =>
    runtimes.map(([name, runtime]): Job => ({
      name: `${name} ${file}`,
      runtime,
      run: (stage, program) => runTests(stage, name, program, file),
    }))
  );
  const checks = runtimes.flatMap(([name, runtime]) => checksOf(name, runtime))
    .concat(isInstalled ? [] : OTHER_VERSIONS)
    .map(({ name, runtime, check }): Job => ({
      name,
      runtime,
      async run(stage, program) {
        using dir = project(stage);
        await check(program, dir);
        return [{ name, result: "passed" }];
      },
    }));
  return [...checks, ...tests];
}

function summaryOf(outcomes: Outcome[]): string {
  const groups = Object.entries(Object.groupBy(outcomes, ({ result }) => result));
  return groups.map(([result, { length }]) => `${length} ${result}`).join(", ");
}

async function runJob(stage: Stage, { name, runtime, run }: Job): Promise<Outcome[]> {
  if (runtime.lacks !== undefined) {
    console.log(`${name}: skipped, since ${runtime.lacks} is missing`);
    return [{ name, result: "skipped" }];
  }
  const start = performance.now();
  const outcomes = await runtime.path(stage).then((program) => run(stage, program))
    .catch((error): Outcome[] => [{ name, result: "failed", why: Deno.inspect(error) }]);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${name}: ${summaryOf(outcomes)} (${seconds} s)`);
  for (const { name, result, why, ms } of outcomes) {
    if (result === "failed") console.log(`  FAILED ${name}\n${why!.replace(/^/gm, "    ")}`);
    else if (isVerbose) console.log(`  ${result} ${name}${ms === undefined ? "" : ` (${ms} ms)`}`);
  }
  return outcomes;
}

const jobs = allJobs().filter(({ name }) => words.every((word) => name.includes(word)));
if (jobs.length === 0) throw new Error(`No job's name holds ${words.join(" and ")}`);
using stage = tempDir();
await prepare(stage, TEST_FILES);

const outcomes: Outcome[] = [];
// The jobs spend much of their time waiting, so there is one more than there are cores.
await Promise.all(Array.from({ length: navigator.hardwareConcurrency + 1 }, async () => {
  for (let job; (job = jobs.shift());) outcomes.push(...await runJob(stage, job));
}));

const isWhole = words.length === 0 && filter === "";
const stale = SKIPS.filter((skip) => isWhole && !outcomes.some(({ name }) => name === skip.name));
for (const { name } of stale) console.log(`FAILED: plan.ts skips "${name}", which is no test`);
console.log(`\n${summaryOf(outcomes)}`);
if (stale.length > 0 || outcomes.some(({ result }) => result === "failed")) Deno.exitCode = 1;
