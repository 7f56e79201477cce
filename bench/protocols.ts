// The jobs on protocols. Each run of each side is a fresh process, which runs this file. In a shared
// one, a side would inherit the garbage and the compiled code of the others.

import { bindJob } from "./builder_jobs.ts";
import { postgresJob } from "./frame_jobs.ts";
import { largeMessageJob } from "./large_message_job.ts";
import { parseJob, type Traffic } from "./parse_jobs.ts";
import { chunksJob, memberJob, nearMissJob, objectsJob, uploadJob } from "./part_jobs.ts";
import { type Contender, contendersOf, type Job, OURS, race, time, Timed } from "./race.ts";

/** Makes a job, which keeps its data in `dir`. */
type Maker = (dir: string) => Job;

const COMMANDS: Traffic = { kind: "commands", chunkSize: 65_536 };

function redis(name: string, changes: Partial<Traffic> = {}): Maker {
  return (dir) => parseJob(dir, name, "parseEach", { ...COMMANDS, ...changes });
}

const GROUPS = {
  parse: [
    redis("300,000 Redis commands with readInteger and parseEach"),
    redis("The same, 10% of values not ASCII", { wideShare: 0.1 }),
    redis("The same, in pieces of 1,460 bytes", { chunkSize: 1460 }),
    redis("Commands mixed with short replies", { kind: "mix" }),
    (dir) => parseJob(dir, "The commands with readUntil and parseAll", "parseAll", COMMANDS),
  ],
  frames: [
    (dir) => postgresJob(dir, "PostgreSQL rows with frame and parseEach", "users"),
    (dir) => postgresJob(dir, "The same, five short fields, half of the rows not ASCII", "cities"),
  ],
  build: [
    () => bindJob("300,000 Bind messages with putMessage", false),
    () => bindJob("The same, each awaited", true),
  ],
  parts: [
    uploadJob,
    nearMissJob,
    (dir) => objectsJob(dir, 200),
    (dir) => objectsJob(dir, 1000),
    memberJob,
    chunksJob,
  ],
  large: [
    (dir) => largeMessageJob(dir, "A Redis array of 200,000 items", 0, 0.3),
    (dir) => largeMessageJob(dir, "The same, its last item a second late", 1000, 0.9),
  ],
} satisfies Record<string, Maker[]>;

type Group = keyof typeof GROUPS;

declare function gc(): void;

/** Races the jobs of `group`, and keeps their data in `dir`. */
export async function raceApart(group: Group, dir: string): Promise<void> {
  for (const [index, make] of GROUPS[group].entries()) {
    const { name, target, peers, baselines = {} } = make(dir);
    const apart = (side: string): Contender => () => runApart([group, `${index}`, side, dir]);
    const each = (sides: object): Record<string, Contender> =>
      Object.fromEntries(Object.keys(sides).map((side) => [side, apart(side)]));
    await race({ name, target, ours: apart(OURS), peers: each(peers), baselines: each(baselines) });
  }
}

function runApart(which: string[]): Timed {
  const permissions = ["--allow-read", "--allow-env", "--allow-net=127.0.0.1"];
  const args = ["run", ...permissions, "--v8-flags=--expose-gc", import.meta.filename!, ...which];
  const { success, stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" })
    .outputSync();
  if (!success) throw new Error(`The run of ${which.join(" ")} failed`);
  const { answer, ms } = JSON.parse(new TextDecoder().decode(stdout)) as Timed;
  return new Timed(answer, ms);
}

if (import.meta.main) {
  const [group, index, side, dir] = Deno.args as [Group, string, string, string];
  const run = contendersOf(GROUPS[group][Number(index)]!(dir))[side]!;
  gc();
  console.log(JSON.stringify(await time(run)));
}
