// `deno run [FLAG ...] PROGRAM [ARGUMENT ...]` on Node or Bun. The flags are dropped.
//
// A test's own script, which comes as a `data:` URL, sees the stand-in for `Deno`, and so does an
// example. A program of the manual does not, so it runs as it is written.

import { Buffer } from "node:buffer";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import process from "node:process";
import { BUNDLE, esbuildIn, standInOf } from "../bundling.ts";

const stage = process.env.MATRIX_STAGE!;
const [command, ...rest] = process.argv.slice(2);
if (command !== "run") throw new Error(`There is no stand-in for "deno ${command}"`);
const [program = "", ...args] = rest.slice(rest.findIndex((arg) => !arg.startsWith("-")));

const output = `${stage}/${crypto.randomUUID()}.js`;
const script = /^data:.*?,(.*)/.exec(program)?.[1];
const input = Buffer.from(script ?? "", "base64").toString()
  .replace(/"file:[^"]*\/mod\.ts"/, '"@ptypes/core"');
const source = [script === undefined ? program : "--loader=ts"];
if (script !== undefined || program.startsWith("examples/")) source.push(standInOf(stage));
execFileSync(esbuildIn(stage), [...BUNDLE, ...source, `--outfile=${output}`], { input });

process.argv.splice(1, Infinity, program, ...args);
process.on("exit", () => rmSync(output));
await import(output);
