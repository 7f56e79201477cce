// Real servers, on loopback.
import { AsyncInStream } from "../../mod.ts";
import { fromUtf8, works } from "../support.ts";

/** A TCP port that was free a moment ago. */
export function freePort() {
  using probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return probe.addr.port;
}

/** The first of `paths` that is a program. Debian keeps some off a user's path. */
export const findProgram = (...paths: string[]) =>
  paths.find((path) =>
    works(() => new Deno.Command(path, { args: ["--version"] }).outputSync().success)
  );

/** The path of nginx, if it is installed. It has no `--version`. */
export const NGINX = ["nginx", "/usr/sbin/nginx"].find((path) =>
  works(() => new Deno.Command(path, { args: ["-v"] }).outputSync().success)
);

/** The user to run a server as: `nobody`, if this process is root. */
export function ordinaryUser(): { uid?: number; gid?: number } {
  const { stdout } = new Deno.Command("id", { args: ["-u"] }).outputSync();
  return fromUtf8(stdout).trim() === "0" ? { uid: 65534, gid: 65534 } : {};
}

/**
 * Starts a server on a free port, and waits until it logs `ready`. If it ends first, it gets another
 * port, since a test beside this one may have taken that.
 */
export async function startDaemon(
  program: string,
  ready: string,
  optionsFor: (port: number) => Deno.CommandOptions,
) {
  for (let tries = 1;; tries++) {
    const port = freePort();
    const pipes = { stdin: "null", stdout: "null", stderr: "piped" } as const;
    const child = new Deno.Command(program, { ...optionsFor(port), ...pipes }).spawn();
    const log = await new AsyncInStream(child.stderr, { invalid: "replace" }).open();
    const lines: string[] = [];
    while (!lines.at(-1)?.includes(ready) && !await log.atEof()) lines.push(await log.line());
    const ended = log.forEachLine(() => {}).then(() => Promise.all([log.close(), child.status]));
    if (lines.at(-1)?.includes(ready)) {
      return {
        port,
        async [Symbol.asyncDispose]() {
          child.kill("SIGINT");
          await ended;
        },
      };
    }
    await ended;
    if (tries === 3) throw new Error(`${program} did not start:\n${lines.join("\n")}`);
  }
}
