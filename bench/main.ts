// Runs each job on this library and on its peers, and checks that all give the same answer.
//
//   deno task bench [GROUP ...]

import { pout } from "../mod.ts";
import { reportBusyServer } from "./busy_jobs.ts";
import { putNumbersJobs } from "./builder_jobs.ts";
import { csvJob } from "./csv_job.ts";
import { putfJob, raceSprintfMix, sprintfJob } from "./format_jobs.ts";
import { sampleJobs } from "./frame_jobs.ts";
import { reportFreshScripts } from "./fresh_jobs.ts";
import { generateLog, type LogOptions } from "./generate_log.ts";
import { gzipLineJob, reportGzipMemory } from "./gzip_jobs.ts";
import { reportGrowth, reportRetention } from "./memory.ts";
import { reportNode } from "./node_jobs.ts";
import { raceApart } from "./protocols.ts";
import { race } from "./race.ts";
import { lineNeighbourJobs, openFileJob, reportMemoryStreams, smallReadJobs } from "./read_jobs.ts";
import { reportJob } from "./report_job.ts";
import {
  asyncLineJob,
  eachLineJob,
  lineJob,
  nulLineJob,
  syncEachLineJob,
  tokenJob,
} from "./scan_jobs.ts";
import { raceScanf } from "./scanf_job.ts";
import { raceProxies, reportLoad } from "./server_jobs.ts";
import { startUpJob } from "./start_up_job.ts";
import { stringJobs } from "./string_jobs.ts";
import { takeJobs } from "./take_jobs.ts";
import { tcpJobs } from "./tcp_jobs.ts";
import { udpJobs } from "./udp_jobs.ts";
import { useEveryInput } from "./use_every_input.ts";
import { useEveryOutput, writeJobs } from "./write_jobs.ts";

const dir = Deno.makeTempDirSync();
const made = new Set<string>();

/** The path of a generated log, which is made on first use. */
function log(megabytes: number, options: LogOptions = {}): string {
  const path = `${dir}/${megabytes}-${options.eol?.length}-${options.wideShare}.log`;
  if (!made.has(path)) generateLog(path, megabytes * 1e6, options);
  made.add(path);
  return path;
}

function oneLine(megabytes: number): string {
  Deno.writeFileSync(`${dir}/${megabytes}.line`, new Uint8Array(megabytes * 1e6).fill(0x78));
  return `${dir}/${megabytes}.line`;
}

const GROUPS: Record<string, () => Promise<void> | void> = {
  async lines() {
    await race(lineJob("line() on 130 MB", log(130), 3));
    await race(lineJob("line(), CR LF", log(130, { eol: "\r\n" }), 2));
    await race(lineJob("line(), 10% not ASCII", log(130, { wideShare: 0.1 }), 2));
    await race(syncEachLineJob(log(130)));
    await race(nulLineJob(oneLine(20), `${dir}/zeros`));
  },
  async async() {
    await race(eachLineJob(log(130)));
    await race(asyncLineJob(log(130)));
  },
  tokens: () => race(tokenJob(log(130))),
  async read() {
    for (const job of [...smallReadJobs(log(130)), ...lineNeighbourJobs(log(130))]) await race(job);
  },
  async open() {
    await race(openFileJob(log(0.002)));
    reportMemoryStreams(log(10));
  },
  parse: () => raceApart("parse", dir),
  async frames() {
    await raceApart("frames", dir);
    for (const job of sampleJobs(`${dir}/samples`)) await race(job);
  },
  async build() {
    await raceApart("build", dir);
    for (const job of putNumbersJobs()) await race(job);
  },
  async csv() {
    await race(csvJob("CSV on token", 0, 1));
    await race(csvJob("The same, 20% of names not ASCII", 0.2, 0.8));
  },
  async take() {
    for (const job of takeJobs(log(130), `${dir}/copy`)) await race(job);
  },
  parts: () => raceApart("parts", dir),
  fresh: () => reportFreshScripts(dir),
  start: () => race(startUpJob(dir)),
  async gzip() {
    await race(await gzipLineJob(log(130), `${dir}/archive`));
    await reportGzipMemory(`${dir}/archive`);
  },
  async report() {
    await race(reportJob(log(130)));
    await race(reportJob(log(130), true));
  },
  async format() {
    await race(sprintfJob());
    await race(putfJob(`${dir}/putf`));
  },
  mix: raceSprintfMix,
  scanf: () => raceScanf(`${dir}/scanf`),
  async write() {
    for (const job of writeJobs(log(130), `${dir}/written`)) await race(job);
  },
  async udp() {
    for (const job of udpJobs) await race(job);
  },
  async tcp() {
    for (const job of tcpJobs) await race(job);
  },
  load: reportLoad,
  busy: reportBusyServer,
  proxy: raceProxies,
  node: () => reportNode(dir),
  large: () => raceApart("large", dir),
  async strings() {
    for (const job of stringJobs(Deno.readTextFileSync(log(10)))) await race(job);
  },
  memory() {
    reportGrowth("1.3 GB against 130 MB", log(130), log(1300));
    reportGrowth("A line of 200 MB against one of 20 MB", oneLine(20), oneLine(200));
    reportRetention("Keeping one line in 1000", log(130));
    reportRetention("The same, 10% not ASCII", log(130, { wideShare: 0.1 }));
  },
};

try {
  pout.putf(
    "Deno %s on %s, %d cores\n",
    Deno.version.deno,
    Deno.build.target,
    navigator.hardwareConcurrency,
  );
  await useEveryInput(log(10, { wideShare: 0.1 }));
  await useEveryOutput(`${dir}/written`);
  for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(GROUPS)) {
    if (!Object.hasOwn(GROUPS, name)) {
      throw new Error(`The groups are ${Object.keys(GROUPS).join(", ")}`);
    }
    await GROUPS[name]!();
  }
} finally {
  Deno.removeSync(dir, { recursive: true });
}
