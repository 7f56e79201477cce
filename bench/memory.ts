// Each measurement runs this file as a process of its own, so that peaks do not mix.

import { InFile, pout } from "../mod.ts";

/** What one scan of a file took. `keptMb` is the memory that the kept lines hold. */
interface Usage {
  ms: number;
  peakMb: number;
  keptMb: number;
}

declare function gc(): void;

function scan(path: string, keepEvery: number): Usage {
  const held =
    (): number => (gc(), gc(), Deno.memoryUsage().heapUsed + Deno.memoryUsage().external);
  const [before, start] = [held(), performance.now()];
  const kept: string[] = [];
  let peak = 0;
  using file = new InFile(path).open();
  for (let n = 1; !file.eof; n++) {
    const line = file.line();
    if (n % keepEvery === 0) kept.push(line);
    if (n % 10_000 === 1) peak = Math.max(peak, Deno.memoryUsage().rss);
  }
  const ms = performance.now() - start;
  const keptMb = (held() - before) / 1e6;
  return { ms, peakMb: peak / 1e6, keptMb: kept.length && keptMb };
}

function measure(path: string, keepEvery: number = 2 ** 30): Usage {
  const flags = ["--no-config", "--allow-read", "--v8-flags=--expose-gc"];
  const args = ["run", ...flags, import.meta.url, path, String(keepEvery)];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout));
}

/** Compares the scans of two files, the second ten times the size of the first. */
export function reportGrowth(name: string, small: string, large: string): void {
  const [a, b] = [measure(small), measure(large)];
  pout.putf(
    "\n%s: %.1fx the time, %.2fx the peak memory\n",
    name,
    b.ms / a.ms,
    b.peakMb / a.peakMb,
  );
  pout.putf("  %.0f ms and %.0f MB, then %.0f ms and %.0f MB\n", a.ms, a.peakMb, b.ms, b.peakMb);
}

export function reportRetention(name: string, path: string): void {
  const share = 100e6 * measure(path, 1000).keptMb / Deno.statSync(path).size;
  pout.putf("\n%s: holds %.1f%% of the file (target below 15%%)\n", name, share);
}

if (import.meta.main) console.log(JSON.stringify(scan(Deno.args[0]!, Number(Deno.args[1]))));
