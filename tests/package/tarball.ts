import { assertEquals } from "@std/assert";
import { deno, ROOT, run, type tempDir } from "../support.ts";

/** Runs a program that must exit with 0, and returns its output. */
export async function succeed(command: string[], cwd: string, env: Record<string, string> = {}) {
  const { code, out, err } = await run(command, { cwd, env });
  assertEquals(code, 0, `${command.join(" ")}\n${err}${out}`);
  return out;
}

/** The command that runs a program of the npm package `spec`. */
export function fromNpm(spec: string, ...command: string[]) {
  return ["npm", "exec", "--yes", "--prefer-offline", `--package=${spec}`, "--", ...command];
}

/** Packs the working tree, and installs it in `dir` with npm. */
export async function installTarball(dir: ReturnType<typeof tempDir>) {
  const flags = ["--quiet", "--no-source-maps", "--allow-dirty"];
  await succeed(deno("pack", ...flags, "--output", dir.file("core.tgz")), ROOT);
  dir.file("package.json", '{ "type": "module" }');
  await succeed(["npm", "install", "--offline", "--no-audit", "./core.tgz"], dir.path);
}
