// Reading gzip. Each measurement of memory runs this file as a process of its own.

import { InFile, InGzip, OutGzip, pout } from "../mod.ts";
import { type Job, optional } from "./race.ts";

const std = await optional<{ TextLineStream: new () => TransformStream<string, string> }>(
  "@std/streams/text-line-stream",
);

/** Compresses the file `log` to `path`, and races the reading of its lines. */
export async function gzipLineJob(log: string, path: string): Promise<Job> {
  {
    await using archive = await new OutGzip(path).open();
    using plain = new InFile(log).open();
    for (const buf = new Uint8Array(1 << 20); !plain.eof;) {
      await archive.write(buf, plain.read(buf, buf.length));
    }
  }
  return {
    name: "forEachLine on a gzip file",
    target: 1.5,
    async ours() {
      let [count, length] = [0, 0];
      await using input = await new InGzip(path).open();
      await input.forEachLine((line) => void (count++, length += line.length));
      return `${count} ${length}`;
    },
    peers: {
      "DecompressionStream, @std": std && (async () => {
        let [count, length] = [0, 0];
        const lines = (await Deno.open(path)).readable
          .pipeThrough(new DecompressionStream("gzip"))
          .pipeThrough(new TextDecoderStream())
          .pipeThrough(new std.TextLineStream());
        for await (const line of lines) count++, length += line.length;
        return `${count} ${length}`;
      }),
    },
    baselines: {
      async "(merely decompressing)"() {
        await using input = await new InGzip(path).open();
        await input.skip(Infinity);
      },
    },
  };
}

/** Compares the peak memory for 2 GB of zeros with that for a tenth. `path` is a scratch file. */
export async function reportGzipMemory(path: string): Promise<void> {
  const [small, large] = [await peakFor(200, path), await peakFor(2000, path)];
  const archive = Deno.statSync(path).size / 1e6;
  pout.putf(
    "\n2 GB of zeros from a %.1f MB archive, against a tenth: %.2fx the peak memory\n",
    archive,
    large / small,
  );
  pout.putf("  %.0f MB, then %.0f MB\n", small / 1e6, large / 1e6);
}

async function peakFor(megabytes: number, path: string): Promise<number> {
  {
    await using archive = await new OutGzip(path).open();
    const zeros = new Uint8Array(1e6);
    for (let n = 0; n < megabytes; n++) await archive.put(zeros);
  }
  const args = ["run", "--no-config", "--allow-read", import.meta.url, path];
  const { stdout } = new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).outputSync();
  const { size, peak } = JSON.parse(new TextDecoder().decode(stdout));
  if (size !== megabytes * 1e6) throw new Error(`${size} bytes were read of ${megabytes} MB`);
  return peak;
}

if (import.meta.main) {
  await using input = await new InGzip(Deno.args[0]!).open();
  const buf = new Uint8Array(1e6);
  let [size, peak] = [0, 0];
  for (let count; (count = await input.read(buf, buf.length)) > 0; size += count) {
    peak = Math.max(peak, Deno.memoryUsage().rss);
  }
  console.log(JSON.stringify({ size, peak }));
}
