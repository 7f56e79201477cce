// A folder in which the tests run: a copy of them, with the tarball installed in place of the source.

import { cpSync, mkdirSync } from "node:fs";
import { basename, dirname } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { installTarball, succeed } from "../package/tarball.ts";
import { ROOT, tempDir } from "../support.ts";
import { BUNDLE, esbuildIn, standInOf } from "./bundling.ts";

const PACKAGES = ["esbuild@0.25.12", config.imports["fast-check"].slice("npm:".length)];

export type Stage = ReturnType<typeof tempDir>;

/** Fills `stage`, and bundles the test `files` there. */
export async function prepare(stage: Stage, files: string[]): Promise<void> {
  await installTarball(stage);
  await succeed(["npm", "install", "--prefer-offline", "--no-audit", ...PACKAGES], stage.path);
  for (const name of ["docs", "examples", "tests", "tools"]) {
    cpSync(ROOT + name, stage.file(name), { recursive: true });
  }
  for (const [entry, path] of Object.entries(config.exports)) {
    mkdirSync(dirname(stage.file(path)), { recursive: true });
    stage.file(path, `export * from "${config.name}${entry.slice(1)}";`);
  }
  const bundle = (...args: string[]): Promise<string> =>
    succeed([esbuildIn(stage.path), ...BUNDLE, ...args], stage.path);
  await bundle("tests/matrix/stand_in/deno_run.ts", "--outfile=deno_run.js");
  await bundle(
    ...files.map((file) => `${bundleOf(file).replace(/\.js$/, "")}=${file}`),
    "--outdir=.",
    "--alias:@std/assert=./tests/offline/assert.ts",
    "--alias:@std/testing/bdd=./tests/offline/bdd.ts",
    standInOf(stage.path),
  );
}

/** A new folder in which the tarball is installed, and nothing else. */
export function project(stage: Stage): Stage {
  const dir = tempDir(), installed = `node_modules/${config.name}`;
  cpSync(stage.file(installed), dir.file(installed), { recursive: true });
  const dependencies = { [config.name]: config.version };
  dir.file("package.json", JSON.stringify({ type: "module", dependencies }));
  return dir;
}

/** Where the bundle of a test file is. It lies beside `support.ts`, which finds the root from there. */
export function bundleOf(file: string): string {
  return `tests/${basename(dirname(file))}_${basename(file, ".ts")}.js`;
}

/** Writes the program that stands in for `deno` on `runtime`, and returns its path. */
export function writeDeno(stage: Stage, name: string, runtime: string): string {
  const text = `#!/bin/sh\nexec "${runtime}" --expose-gc "${stage.file("deno_run.js")}" "$@"\n`;
  const path = stage.file(`deno_on_${name}`, text);
  Deno.chmodSync(path, 0o755);
  return path;
}
