// Other runtimes. Node comes from conda-forge, and Bun and Deno from npm.

import { assertStringIncludes } from "@std/assert";
import { fromNpm, succeed } from "../package/tarball.ts";
import { hasProgram } from "../support.ts";
import type { Stage } from "./stage.ts";

export interface Runtime {
  /** The program that would install it, if this machine lacks that. */
  lacks?: string;
  /** Installs it on the first call, and gives its path. */
  path(stage: Stage): Promise<string>;
}

function runtime(version: string, install: Runtime["path"]): Runtime {
  let installed: Promise<string> | undefined;
  const checked = async (stage: Stage): Promise<string> => {
    const path = await install(stage);
    assertStringIncludes(await succeed([path, "--version"], stage.path), version);
    return path;
  };
  return { path: (stage) => installed ??= checked(stage) };
}

/** The latest run of micromamba. They share a cache, so they take turns. */
let condaTurn: Promise<unknown> = Promise.resolve();

export function nodeFromConda(version: string, ...others: string[]): Runtime {
  const node = runtime(version, async (stage) => {
    const prefix = stage.file(`node-${version}`);
    const from = ["--override-channels", "-c", "conda-forge", `nodejs=${version}`, ...others];
    const create = () =>
      succeed(["micromamba", "create", "-qy", "-p", prefix, ...from], stage.path);
    await (condaTurn = condaTurn.then(create, create));
    return `${prefix}/bin/node`;
  });
  return hasProgram("micromamba") ? node : { ...node, lacks: "micromamba" };
}

export function runtimeFromNpm(name: "bun" | "deno", version: string): Runtime {
  const flag = name === "bun" ? "-e" : "eval";
  const where = fromNpm(`${name}@${version}`, name, flag, "console.log(process.execPath)");
  const env = { DENO_NO_UPDATE_CHECK: "1" };
  return runtime(version, async (stage) => (await succeed(where, stage.path, env)).trim());
}

/** The runtimes that run the tests. */
export const PINNED: Record<string, Runtime> = {
  // This is the oldest Node that is supported. Its libuv takes some resets for a clean end.
  node22: nodeFromConda("22.3.0", "libuv=1.51"),
  node24: nodeFromConda("24.16.0", "libuv=1.52"),
  bun: runtimeFromNpm("bun", "1.5.0"),
};

/** Those on the path, which run the tests in their place on request. */
export const INSTALLED: Record<string, Runtime> = {
  node: { path: () => Promise.resolve("node") },
  bun: { path: () => Promise.resolve("bun") },
};
