// As much of `Deno` as the tests of encodings and gzip use, for running them on Node. A test that
// starts Deno or uses one of its sockets is skipped.

import fs from "node:fs";
import { tmpdir } from "node:os";
import process from "node:process";
import { test } from "node:test";
import { inspect } from "node:util";

interface Definition {
  name: string;
  ignore?: boolean;
  permissions: string | { run?: unknown; net?: unknown };
  fn(): void | Promise<void>;
}

/** These need what Node's `TextDecoder` lacks or decodes otherwise, as docs/runtimes.md tells. */
const OF_OTHER_TABLES = /reads big5|replaces invalid bytes as TextDecoder|writes back every byte/;
/** This needs one of Deno's open files, since Node's cannot seek. */
const OF_SEEKING = /seeks anywhere/;

export const Deno = {
  args: ["1"],
  build: { os: process.platform },
  version: { deno: "" },
  inspect,
  memoryUsage: process.memoryUsage,
  makeTempDirSync: (): string => fs.mkdtempSync(`${tmpdir()}/test`),
  open: (path: string): Promise<unknown> => fs.promises.open(path),
  readTextFileSync: (path: string): string => fs.readFileSync(path, "utf8"),
  realPathSync: fs.realpathSync,
  removeSync: fs.rmSync,
  writeFileSync: fs.writeFileSync,
  test({ name, ignore, permissions, fn }: Definition): void {
    const { run, net } = typeof permissions === "object" ? permissions : {};
    const needsDeno = run || net || OF_SEEKING.test(name);
    test(name, { skip: Boolean(ignore || needsDeno || OF_OTHER_TABLES.test(name)) }, () => fn());
  },
};
