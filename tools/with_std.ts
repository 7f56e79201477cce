// Runs `deno <arguments>` with a source for the @std packages: the import map that STD_IMPORT_MAP
// names, or JSR, or where that cannot be reached the stand-ins in tests/offline.

const OFFLINE = new URL("../tests/offline/import_map.json", import.meta.url);

type Imports = Record<string, string>;

function readImports(map: URL): Imports {
  const { imports } = JSON.parse(Deno.readTextFileSync(map)) as { imports: Imports };
  return Object.fromEntries(
    Object.entries(imports).map(([name, to]) => [name, new URL(to, map).href]),
  );
}

async function jsrLoads(): Promise<boolean> {
  const code = 'import "@std/assert"; import "@std/io"; import "@std/testing/bdd";';
  const signal = AbortSignal.timeout(60_000);
  return (await new Deno.Command(Deno.execPath(), { args: ["eval", code], signal }).output())
    .success;
}

/** Writes a map with the packages of `path`, and the other dependencies of the offline map. */
function mergeMap(path: string): string {
  const { pathToFileURL } = process.getBuiltinModule("node:url");
  const others = Object.entries(readImports(OFFLINE)).filter(([name]) => !name.startsWith("@std/"));
  const imports = { ...Object.fromEntries(others), ...readImports(pathToFileURL(path)) };
  const merged = Deno.makeTempFileSync({ suffix: ".json" });
  Deno.writeTextFileSync(merged, JSON.stringify({ imports }));
  return merged;
}

const given = Deno.env.get("STD_IMPORT_MAP");
let map = "";
if (given) map = mergeMap(given);
else if (!await jsrLoads()) {
  map = process.getBuiltinModule("node:url").fileURLToPath(OFFLINE);
  console.log(
    "The @std packages do not load: using tests/offline, and skipping what needs the rest.",
  );
}

const [command = "", ...rest] = Deno.args;
const { code } = await new Deno.Command(Deno.execPath(), {
  args: [command, ...map ? ["--import-map", map] : [], ...rest],
  env: {
    // Tests and benchmarks pass the map on to the processes they start.
    ACTIVE_IMPORT_MAP: map,
    // Many tests wait for a timeout or a peer, so one more runs than there are cores.
    DENO_JOBS: Deno.env.get("DENO_JOBS") ?? `${navigator.hardwareConcurrency + 1}`,
  },
}).spawn().status;
if (given) Deno.removeSync(map);
Deno.exit(code);
