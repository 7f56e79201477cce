import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { fileURLToPath } from "node:url";
import { AsyncInStream, StreamError } from "../mod.ts";

/** Whether the tests that take long run too, as they do in `deno task test:long`. */
export const isLong = Deno.args.length > 0;

fc.configureGlobal({ seed: 20261221, numRuns: isLong ? 300 : 100 });
export { fc };

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MOD = new URL("../mod.ts", import.meta.url).href;
export const isLinux = Deno.build.os === "linux";
export const isWindows = Deno.build.os === "windows";
/** Whether `deno task oldest` runs the tests on its Deno. */
export const isOldDeno = Deno.version.deno.startsWith("2.2.");
/** This one release does not close a socket while a read of it is pending. */
export const keepsReadSockets = Deno.version.deno === "2.8.3";
export const isDenoBefore = (version: string) =>
  Deno.version.deno.localeCompare(version, "en", { numeric: true }) < 0;

// What a suite may do. A permission that is not named is denied.
export const PURE = { permissions: "none" } as const;
export const FILES = { permissions: { read: true, write: true } };
export const PROCESSES = { permissions: { read: true, write: true, run: true } };
const net = [
  "localhost",
  "127.0.0.1",
  "127.0.0.2",
  "0.0.0.0",
  "[::1]",
  "[::]",
  "[::ffff:127.0.0.1]",
];
export const LOOPBACK = { permissions: { net } };
export const LOOPBACK_PROCESSES = { permissions: { ...PROCESSES.permissions, net } };

export const utf8 = (text: string) => new TextEncoder().encode(text);
export const fromUtf8 = (bytes: Uint8Array) =>
  new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
/** One byte for each character, as the vectors spell bytes. */
export const raw = (text: string) => Uint8Array.from(text, (char) => char.charCodeAt(0));
export const fromRaw = (bytes: Uint8Array) =>
  Array.from(bytes, (b) => String.fromCharCode(b)).join("");
export const delay = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

export function utf16(text: string, littleEndian: boolean) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  return new Uint8Array(view.buffer);
}

export function vectors(name: string) {
  const text = Deno.readTextFileSync(new URL(`vectors/${name}.jsonl`, import.meta.url));
  return text.trimEnd().split("\n").map((line) => JSON.parse(line));
}

/** A folder that is removed at the end of a `using` block. */
export function tempDir() {
  const path = Deno.realPathSync(Deno.makeTempDirSync());
  return {
    path,
    /** The path of a file in it, which is written if `content` is given. */
    file(name: string, content?: string | Uint8Array) {
      const file = `${path}/${name}`;
      if (content !== undefined) {
        Deno.writeFileSync(file, typeof content === "string" ? utf8(content) : content);
      }
      return file;
    },
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
}

/** A folder with the programs of a page, each under the name in its first line, that import `part`. */
export function programsOf(page: string, part: string) {
  const dir = tempDir();
  const text = Deno.readTextFileSync(`${ROOT}docs/${page}`);
  for (const [, code, name] of text.matchAll(/^```ts ignore\r?\n(\/\/ (\S+).*?)^```/gms)) {
    dir.file(name, code);
  }
  const imports = { [`@ptypes/core/${part}`]: import.meta.resolve(`../${part}/mod.ts`) };
  dir.file("deno.json", JSON.stringify({ imports }));
  return dir;
}

export function throwsCode(code: string, fn: () => unknown, part?: string) {
  const error = assertThrows(fn, StreamError, part);
  assertEquals(error.code, code, error.message);
  return error;
}

export async function rejectsCode(code: string, promise: Promise<unknown>, part?: string) {
  const error = await assertRejects(() => promise, StreamError, part);
  assertEquals(error.code, code, error.message);
  return error;
}

export interface RunOptions {
  input?: string | Uint8Array;
  cwd?: string;
  env?: Record<string, string>;
}

/** Starts a program with its three standard streams on pipes. It is killed after two minutes. */
export function start([program, ...args]: string[], { cwd, env }: RunOptions = {}) {
  const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(program, { args, cwd, env: { NO_COLOR: "1", ...env }, ...pipes })
    .spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), 120_000);
  child.status.then(() => clearTimeout(timer));
  return child;
}

/** Runs a program to its end. */
export async function run(command: string[], options: RunOptions = {}) {
  const child = start(command, options);
  const [{ code, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([(options.input ?? "") as BlobPart]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  return { code, out: fromUtf8(stdout).replaceAll("\r\n", "\n"), err: fromUtf8(stderr) };
}

export const deno = (...args: string[]) => [Deno.execPath(), ...args];

/** The command that runs `code`, in which the library is `p`, with only the given flags. */
export function script(code: string, ...flags: string[]) {
  const source = `import * as p from ${JSON.stringify(MOD)};\n${code}`;
  const url = `data:text/typescript;base64,${btoa(fromRaw(utf8(source)))}`;
  return deno("run", "--no-config", "--no-prompt", ...flags, url);
}

/** Starts a server that prints its port at the end of its first line. Disposal kills it. */
export async function startServer(command: string[]) {
  const child = start(command);
  const errors = new Response(child.stderr).text();
  const output = await new AsyncInStream(child.stdout).open();
  const first = await output.line();
  if (!/\d+$/.test(first)) throw new Error(`The server did not start: ${await errors}`);
  let isRunning = true;
  child.status.then(() => isRunning = false);
  return {
    port: Number(/\d+$/.exec(first)![0]),
    output,
    child,
    async [Symbol.asyncDispose]() {
      if (isRunning) child.kill("SIGKILL");
      await Promise.all([child.status, errors, output.close(), child.stdin.close()]);
    },
  };
}

/** Whether a probe of the machine succeeds; if not, the tests that need it are skipped. */
export function works(probe: () => unknown) {
  try {
    return probe() !== false;
  } catch {
    return false;
  }
}

export const isWine = () =>
  isWindows && works(() => Deno.statSync("C:/windows/system32/winecfg.exe"));

export const hasIpv6 = () => works(() => Deno.listen({ hostname: "::1", port: 0 }).close());

export const hasProgram = (name: string) =>
  works(() => new Deno.Command(name, { args: ["--version"] }).outputSync().success);
