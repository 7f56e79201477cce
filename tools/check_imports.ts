// Fails unless the library's imports are static, stay inside it, point one way, and reach another
// folder only through its public files and its `_internal.ts`.

/** Each folder may import from itself and from those before it. */
const LAYERS = ["format", "strings", "streams", "inet"];
const ROOT = new URL("..", import.meta.url).href;

interface Module {
  specifier: string;
  dependencies?: { specifier: string; isDynamic?: boolean }[];
}

function layerOf(url: string): number {
  if (url === `${ROOT}mod.ts`) return LAYERS.length;
  return LAYERS.findIndex((folder) => url.startsWith(`${ROOT}${folder}/`));
}

/** Whether `url` is a file that only its own folder may import. */
function isPrivate(url: string): boolean {
  return /^\w+\/(?!_internal\.ts$)(?:.*\/)?_/.test(url.slice(ROOT.length));
}

function* faultsOf({ specifier: from, dependencies = [] }: Module): Generator<string> {
  for (const { specifier, isDynamic } of dependencies) {
    const url = specifier.startsWith(".") ? new URL(specifier, from).href : specifier;
    const to = layerOf(url);
    const what = `${from.slice(ROOT.length)} imports ${specifier}`;
    if (isDynamic) yield `${what} dynamically`;
    else if (to < 0) yield `${what}, which is outside the library`;
    else if (to > layerOf(from)) yield `${what}, against the order ${LAYERS.join(", ")}`;
    else if (to < layerOf(from) && isPrivate(url)) yield `${what}, past ${LAYERS[to]}/_internal.ts`;
  }
}

const args = ["info", "--json", `${ROOT}mod.ts`];
const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
const { modules } = JSON.parse(new TextDecoder().decode(stdout)) as { modules: Module[] };
const own = modules.filter(({ specifier }) => layerOf(specifier) >= 0);
const faults = own.flatMap((module) => [...faultsOf(module)]);
console.log(faults.join("\n") || `Checked the imports of ${own.length} modules`);
Deno.exit(faults.length > 0 || own.length === 0 ? 1 : 0);
