// Fails unless the library's imports are static, stay inside it, and point one way.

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

function* faultsOf({ specifier: from, dependencies = [] }: Module): Generator<string> {
  for (const { specifier, isDynamic } of dependencies) {
    const to = specifier.startsWith(".") ? layerOf(new URL(specifier, from).href) : -1;
    const what = `${from.slice(ROOT.length)} imports ${specifier}`;
    if (isDynamic) yield `${what} dynamically`;
    else if (to < 0) yield `${what}, which is outside the library`;
    else if (to > layerOf(from)) yield `${what}, against the order ${LAYERS.join(", ")}`;
  }
}

const args = ["info", "--json", `${ROOT}mod.ts`];
const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
const { modules } = JSON.parse(new TextDecoder().decode(stdout)) as { modules: Module[] };
const own = modules.filter(({ specifier }) => layerOf(specifier) >= 0);
const faults = own.flatMap((module) => [...faultsOf(module)]);
console.log(faults.join("\n") || `Checked the imports of ${own.length} modules`);
Deno.exit(faults.length > 0 || own.length === 0 ? 1 : 0);
