// `Deno.Command`, on `node:child_process`.

import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";

interface Options {
  args?: string[];
  cwd?: string;
  env?: Record<string, string>;
}

interface Status {
  code: number;
  success: boolean;
}

/** Its three standard streams are pipes. */
class Child {
  readonly status: Promise<Status>;
  readonly stdin: WritableStream<Uint8Array>;
  readonly stdout: ReadableStream;
  readonly stderr: ReadableStream;
  readonly #child: ChildProcessWithoutNullStreams;

  constructor(child: ChildProcessWithoutNullStreams) {
    this.#child = child;
    this.status = once(child, "exit").then(([code]) => ({
      code: code ?? 128,
      success: code === 0,
    }));
    this.stdout = Readable.toWeb(child.stdout) as unknown as ReadableStream;
    this.stderr = Readable.toWeb(child.stderr) as unknown as ReadableStream;
    const stdin = child.stdin.on("error", () => {});
    const brokenPipe = Object.assign(new Error("Broken pipe"), { code: "EPIPE" });
    this.stdin = new WritableStream({
      write: (chunk) =>
        new Promise((resolve, reject) =>
          stdin.write(chunk, (error) => error ? reject(brokenPipe) : resolve())
        ),
      close: () => void stdin.end(),
      abort: () => void stdin.destroy(),
    });
  }

  async output(): Promise<Status & { stdout: Uint8Array; stderr: Uint8Array }> {
    // On Node 22.3, a `Response` may give the whole pool that holds its bytes.
    const all = async (stream: ReadableStream): Promise<Uint8Array> =>
      new Uint8Array(await buffer(stream));
    const [stdout, stderr] = await Promise.all([all(this.stdout), all(this.stderr)]);
    return { ...await this.status, stdout, stderr };
  }

  kill(signal: NodeJS.Signals = "SIGTERM"): void {
    this.#child.kill(signal);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.kill();
    await this.status;
  }
}

export class Command {
  readonly #call: [string, string[], { cwd: string | undefined; env: NodeJS.ProcessEnv }];

  constructor(program: string, { args = [], cwd, env }: Options = {}) {
    this.#call = [program, args, { cwd, env: { ...process.env, ...env } }];
  }

  spawn(): Child {
    return new Child(spawn(...this.#call));
  }

  outputSync(): Status & { stdout: Uint8Array; stderr: Uint8Array } {
    const { error, status, stdout, stderr } = spawnSync(...this.#call);
    if (error) throw error;
    return { code: status ?? 128, success: status === 0, stdout, stderr };
  }
}
