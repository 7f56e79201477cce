// Fails unless the library's imports are static, stay inside it, point one way with no circle, types
// included, and reach another folder only through its public files and its `_internal.ts`.
//
//   check_imports.ts [FOLDER]     checks the library in FOLDER; by default, this one

import { fileURLToPath, pathToFileURL } from "node:url";

/** Each folder may import from itself and from those before it. */
const LAYERS = ["format", "strings", "streams", "inet"];
/** The same holds among all private folders. They stand in groups, which only messages show. */
const GROUPS = [
  ["format/_print", "format/_scan"],
  ["streams/_support", "streams/_errors", "streams/_time", "streams/_life"],
  ["streams/_encodings", "streams/_media", "streams/_zlib", "streams/_writing"],
  ["streams/_buffer", "streams/_rules", "streams/_waiting"],
  ["streams/_gzip"],
  ["inet/_errors", "inet/_runtime", "inet/_addresses", "inet/_waiting"],
  ["inet/_connections", "inet/_datagrams"],
];
const FOLDERS = GROUPS.flat();

interface Module {
  specifier: string;
  dependencies?: { specifier: string; isDynamic?: boolean }[];
}

interface Import {
  /** A path from the library's root, or the specifier of something outside it. */
  to: string;
  isDynamic: boolean;
}

/** The imports of each module of the library in `folder`, by its path. */
function readGraph(folder: string): Map<string, Import[]> {
  const root = pathToFileURL(`${Deno.realPathSync(folder)}/`).href;
  const args = ["info", "--json", "--no-config", "--no-remote", "--no-npm", `${root}mod.ts`];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  const { modules } = JSON.parse(new TextDecoder().decode(stdout)) as { modules: Module[] };
  const graph = new Map<string, Import[]>();
  for (const { specifier: from, dependencies = [] } of modules) {
    const imports = dependencies.map(({ specifier, isDynamic = false }) => {
      const url = specifier.startsWith(".") ? new URL(specifier, from).href : specifier;
      return { to: url.replace(root, ""), isDynamic };
    });
    const path = from.replace(root, "");
    if (layerOf(path) >= 0 && imports.length > 0) graph.set(path, imports);
  }
  return graph;
}

function placeIn(order: string[], path: string): number {
  return order.findIndex((folder) => path.startsWith(`${folder}/`));
}

function layerOf(path: string): number {
  return path === "mod.ts" || path === "_io/mod.ts" ? LAYERS.length : placeIn(LAYERS, path);
}

/** Whether only its own folder may import the file. */
function isPrivate(path: string): boolean {
  return /^\w+\/(?!_internal\.ts$)(?:.*\/)?_/.test(path);
}

/** What is wrong with an import, as the end of a sentence. */
function faultOf(from: string, { to, isDynamic }: Import): string | undefined {
  const layer = layerOf(to);
  if (isDynamic) return " dynamically";
  if (layer < 0) return ", which is outside the library";
  if (layer > layerOf(from)) return `, against the order ${LAYERS.join(", ")}`;
  if (layer < layerOf(from) && isPrivate(to)) return `, past ${LAYERS[layer]}/_internal.ts`;
  return faultOfFolders(folderOf(from), folderOf(to));
}

/** The private folder that holds the file, if one does. */
function folderOf(path: string): string | undefined {
  return /^\w+\/_\w+(?=\/)/.exec(path)?.[0];
}

function faultOfFolders(from: string | undefined, to: string | undefined): string | undefined {
  if (to !== undefined && !FOLDERS.includes(to)) return ", whose folder has no place in the order";
  if (from === undefined || to === undefined) return undefined;
  if (FOLDERS.indexOf(to) <= FOLDERS.indexOf(from)) return undefined;
  const order = GROUPS.find((group) => group.includes(from) && group.includes(to)) ?? [from, to];
  return `, against the order ${order.join(", ")}`;
}

/** A circle for each import that leads back to a module on the way to it. */
function circlesOf(graph: Map<string, Import[]>): string[][] {
  const circles: string[][] = [];
  const done = new Set<string>();
  const visit = (path: string, way: string[]): void => {
    if (way.includes(path)) circles.push([...way.slice(way.indexOf(path)), path]);
    else if (!done.has(path)) {
      for (const { to } of graph.get(path) ?? []) visit(to, [...way, path]);
      done.add(path);
    }
  };
  visit("mod.ts", []);
  return circles;
}

const graph = readGraph(Deno.args[0] ?? fileURLToPath(new URL("..", import.meta.url)));
const faults = circlesOf(graph).map((circle) => `A circle: ${circle.join(" -> ")}`);
for (const [from, imports] of graph) {
  for (const item of imports) {
    const fault = faultOf(from, item);
    if (fault !== undefined) faults.push(`${from} imports ${item.to}${fault}`);
  }
}
if (graph.size === 0) faults.push("mod.ts is missing, or imports nothing");
console.log(faults.join("\n") || `Checked the imports of ${graph.size} modules`);
Deno.exit(faults.length > 0 ? 1 : 0);
