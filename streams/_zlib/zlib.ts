import { failure, type Named } from "../_errors/failure.ts";
import { ignore } from "../_support/promises.ts";
import { Engine, FINISH, SYNC_FLUSH, type Wrapper } from "./engine.ts";

/** The part of `node:zlib` that is used. */
interface Module {
  createInflate(): Wrapper;
  createInflateRaw(): Wrapper;
  createGzip(options: { level: number }): Wrapper;
  crc32(data: Uint8Array, value: number): number;
}

/** The runtime's zlib, and what a trial has shown of it. */
export interface Zlib {
  readonly module: Module;
  /** Present if the private handle does not work as `Engine` assumes. Only public calls are left then. */
  readonly handleFault?: { cause: unknown };
  /** Whether a step that meets damage still tells how much it wrote before. */
  readonly tellsOutputOnFault: boolean;
}

let checked: Zlib | undefined;

/** The runtime's zlib, or nothing in a browser. One that is of no use at all is `ENOTSUP`. */
export function loadZlib(stream: Named): Zlib | undefined {
  const module = checked?.module ?? globalThis.process?.getBuiltinModule?.("node:zlib");
  if (module === undefined) return undefined;
  try {
    return checked ??= check(module as Module);
  } catch (cause) {
    throw unsupported(stream, cause);
  }
}

/** The error for a zlib that has failed a trial. */
export function unsupported(stream: Named, cause: unknown): Error {
  const runtime = globalThis.navigator?.userAgent ?? "this runtime";
  const text = `The zlib of ${runtime} does not work as this library needs; try another version`;
  return failure(stream, "ENOTSUP", text, cause);
}

/** Adds `bytes` to the checksum `crc`. */
export function crc32({ module }: Zlib, bytes: Uint8Array, crc: number): number {
  let at = 0;
  // Before 2.5.4, Deno garbles a start value from 2^31 up. A byte or two by hand bring it below.
  for (; crc >= 2 ** 31 && at < bytes.length; at++) {
    let bits = ~crc ^ bytes[at]!;
    for (let i = 0; i < 8; i++) bits = bits >>> 1 ^ (bits & 1 ? 0xedb88320 : 0);
    crc = ~bits >>> 0;
  }
  // Deno 2.2 gives a signed number.
  return at === bytes.length ? crc : module.crc32(at > 0 ? bytes.subarray(at) : bytes, crc) >>> 0;
}

function check(module: Module): Zlib {
  const crc = module.crc32(Uint8Array.of(9, 0, 0, 0, 0, 0, 0, 0), 0) >>> 0;
  if (crc !== 2054014018) throw new Error(`A trial gave the checksum ${crc}`);
  // If the handle reports the trial's damage to the stream, an unheard error would end the process.
  const wrapper = module.createInflateRaw().on("error", ignore);
  try {
    return { module, tellsOutputOnFault: checkHandle(new Engine(wrapper)) };
  } catch (cause) {
    return { module, tellsOutputOnFault: false, handleFault: { cause } };
  } finally {
    wrapper.close();
  }
}

/**
 * Tries all that is assumed of the private handle, and throws if any of it does not hold. It returns
 * whether a step that meets damage tells how much it wrote.
 */
function checkHandle(engine: Engine): boolean {
  const output = new Uint8Array(8);
  const run = (flush: number, ...input: number[]): string => {
    const { read, written, fault } = engine.step(flush, Uint8Array.from(input), output);
    return fault === undefined ? `${read} ${written}` : "fault";
  };
  // A last block of two stored bytes comes in two pieces, and another byte follows it.
  const steps = [run(SYNC_FLUSH, 1, 2, 0, 253, 255, 7), run(FINISH), run(SYNC_FLUSH, 9, 0)];
  const found = [...steps, run(FINISH), output[0]].join();
  if (found !== "6 1,fault,1 1,0 0,9") throw new Error(`A trial gave ${found}`);
  engine.reset();
  // One stored byte, and then a block of no known kind.
  const damaged = engine.step(SYNC_FLUSH, Uint8Array.of(0, 1, 0, 254, 255, 7, 7), output);
  if (damaged.fault === undefined) throw new Error("A trial found no damage");
  return damaged.written === 1;
}
