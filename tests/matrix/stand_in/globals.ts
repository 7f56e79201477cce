// What the tests use of Deno and of a newer JavaScript. The bundler puts these names into the tests
// alone, so the library sees the runtime as it is.

import fs from "node:fs";
import { tmpdir } from "node:os";
import process from "node:process";
import { inspect } from "node:util";
import { Command } from "./command.ts";
import { test } from "./runner.ts";
import * as sockets from "./sockets.ts";

export type { Outcome } from "./runner.ts";

/** A class to which every error with this `code` belongs. */
function errorClass(code: string): unknown {
  return class extends Error {
    readonly code = code;
    static override [Symbol.hasInstance](error: unknown): boolean {
      return Object(error).code === code;
    }
  };
}

export const Deno = {
  ...sockets,
  args: process.argv.slice(2),
  build: { os: process.platform },
  version: { deno: "" },
  errors: {
    ConnectionRefused: errorClass("ECONNREFUSED"),
    ConnectionReset: errorClass("ECONNRESET"),
  },
  Command,
  /** A program that takes the arguments of `deno run`. */
  execPath: (): string => process.env.MATRIX_DENO!,
  exit: (code?: number): never => process.exit(code),
  set exitCode(code: number) {
    process.exitCode = code;
  },
  inspect,
  memoryUsage: process.memoryUsage,
  test,
  chmodSync: fs.chmodSync,
  chownSync: fs.chownSync,
  copyFileSync: fs.copyFileSync,
  lstatSync(path: string): fs.Stats & { isSymlink: boolean } {
    const kind = fs.lstatSync(path);
    return Object.assign(kind, { isSymlink: kind.isSymbolicLink() });
  },
  makeTempDirSync: (): string => fs.mkdtempSync(`${tmpdir()}/test`),
  mkdirSync: fs.mkdirSync,
  readDirSync: (path: string): fs.Dirent[] => fs.readdirSync(path, { withFileTypes: true }),
  readFileSync: (path: string): Uint8Array => new Uint8Array(fs.readFileSync(path)),
  readLinkSync: fs.readlinkSync,
  readTextFileSync: (path: string): string => fs.readFileSync(path, "utf8"),
  realPathSync: fs.realpathSync,
  removeSync: fs.rmSync,
  stat: fs.promises.stat,
  statSync: fs.statSync,
  symlinkSync: fs.symlinkSync,
  writeFileSync: fs.writeFileSync,
  writeTextFileSync: fs.writeFileSync,
};

export class DisposableStack {
  readonly #steps: (() => unknown)[] = [];

  use<T extends Disposable>(value: T): T {
    this.defer(() => value[Symbol.dispose]());
    return value;
  }

  defer(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  [Symbol.dispose](): void {
    for (const step of this.#steps.splice(0)) step();
  }
}

export class AsyncDisposableStack {
  readonly #values: (AsyncDisposable | Disposable)[] = [];

  use<T extends AsyncDisposable | Disposable>(value: T): T {
    this.#values.unshift(value);
    return value;
  }

  async disposeAsync(): Promise<void> {
    for (const value of this.#values.splice(0)) {
      await using _ = value;
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.disposeAsync();
  }
}

function promiseTry(step: () => unknown): Promise<unknown> {
  return new Promise((resolve) => resolve(step()));
}

export { promiseTry as "Promise.try" };
