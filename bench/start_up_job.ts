import config from "../deno.json" with { type: "json" };
import type { Contender, Job } from "./race.ts";

const STARTS = 10;

/** Starts a one-line script, written to `path`, that has `imports` in front. */
function starts(path: string, imports: string): Contender {
  Deno.writeTextFileSync(path, `${imports} console.log("started");`);
  const command = new Deno.Command(Deno.execPath(), { args: ["run", "--no-config", path] });
  const start = (): string => {
    const { success, stdout, stderr } = command.outputSync();
    if (!success) throw new Error(new TextDecoder().decode(stderr));
    return new TextDecoder().decode(stdout);
  };
  // The first start fills Deno's caches.
  start();
  return () => Array.from({ length: STARTS }, start).join();
}

/** A script that imports the root, beside one for each other path and one that imports nothing. */
export function startUpJob(dir: string): Job {
  const importing = (name: string, file: string): Contender =>
    starts(`${dir}/start_${name}.ts`, `import "${import.meta.resolve(`../${file}`)}";`);
  const paths = Object.entries(config.exports).filter(([path]) => path !== ".");
  return {
    name: `${STARTS} starts of a one-line script`,
    // The root may make the script take 4.4 times as long.
    target: 0.225,
    ours: importing("root", config.exports["."]),
    peers: { "no import": starts(`${dir}/start_bare.ts`, "") },
    baselines: Object.fromEntries(
      paths.map(([path, file]) => [config.name + path.slice(1), importing(path.slice(2), file)]),
    ),
  };
}
