import {
  AsyncOutStream,
  InFile,
  LogFile,
  type NumberType,
  OutFile,
  OutMd5,
  OutMemory,
  OutStream,
  pnull,
  PString,
} from "../mod.ts";
import type { Contender, Job } from "./race.ts";

const BYTES = 50_000_000;

/** The limit: a buffer and a position, with no check but for room. */
class BareWriter implements Disposable {
  readonly #file: Deno.FsFile;
  readonly #bytes = new Uint8Array(65_536);
  readonly #view = new DataView(this.#bytes.buffer);
  #at = 0;

  constructor(path: string) {
    this.#file = Deno.createSync(path);
  }

  putByte(byte: number): void {
    if (this.#at === this.#bytes.length) this.#flush();
    this.#bytes[this.#at++] = byte;
  }

  putU32be(value: number): void {
    if (this.#at + 4 > this.#bytes.length) this.#flush();
    this.#view.setUint32(this.#at, value);
    this.#at += 4;
  }

  putRecord(kind: number, id: number, value: number): void {
    if (this.#at + 14 > this.#bytes.length) this.#flush();
    this.#view.setUint16(this.#at, kind, true);
    this.#view.setInt32(this.#at + 2, id, true);
    this.#view.setFloat64(this.#at + 6, value, true);
    this.#at += 14;
  }

  write(buf: Uint8Array, count: number): void {
    if (this.#at + count > this.#bytes.length) this.#flush();
    for (let i = 0; i < count; i++) this.#bytes[this.#at + i] = buf[i]!;
    this.#at += count;
  }

  [Symbol.dispose](): void {
    this.#flush();
    this.#file.close();
  }

  #flush(): void {
    for (let at = 0; at < this.#at;) at += this.#file.writeSync(this.#bytes.subarray(at, this.#at));
    this.#at = 0;
  }
}

/** Uses every output call on every kind of stream, so that the engine cannot count on one of each. */
export async function useEveryOutput(path: string): Promise<void> {
  const sizes = ["u16", "i16", "u32", "i32", "f32", "f64"];
  const types = ["u8", "i8", ...sizes.flatMap((size) => [`${size}be`, `${size}le`])];
  const bytes = new Uint8Array(20);
  const streams = [
    new OutFile(path),
    new OutFile(path, { encoding: "latin1", flushEol: true }),
    new LogFile(path, { bufSize: 4096 }),
    new OutMemory(),
    new OutMd5(),
    new OutStream({ writeSync: (p) => p.length }),
    pnull,
    new AsyncOutStream(new WritableStream()),
  ];
  for (const out of streams) {
    await out.open();
    for (let i = 0; i < 2000; i++) {
      await out.put(i % 3 ? "text" : new PString("é"));
      await out.putByte(i & 255);
      await out.putNumber(types[i % types.length] as NumberType, i & 127);
      await out.putNumber(i & 1 ? "u64be" : "i64le", BigInt(i));
      await out.putLine(i & 1 ? "short" : "a longer line, né ".repeat(5));
      await out.putEol();
      await out.vputf("%5d %s %.2f", [i, "text", i / 7]);
      await out.write(bytes, 8);
      if (i % 500 === 0) await out.flush();
    }
    await out.close();
  }
}

/** `log` is read, and `path` is written. */
export function writeJobs(log: string, path: string): Job[] {
  // Each answer removes the file, or the next run would be timed emptying it.
  const digest = async (): Promise<string> => {
    const bytes = await Deno.readFile(path);
    await Deno.remove(path);
    return new Uint8Array(await crypto.subtle.digest("SHA-1", bytes)).toHex();
  };
  const against = (name: string, ours: Contender, bare: Contender): Job => (
    { name, target: 0.4, ours, peers: { "a bare loop": bare } }
  );
  const record = Uint8Array.from({ length: 16 }, (_, i) => i);
  return [
    against("50 million putByte", () => {
      using out = new OutFile(path).open();
      for (let i = 0; i < BYTES; i++) out.putByte(i & 255);
      return digest;
    }, () => {
      using out = new BareWriter(path);
      for (let i = 0; i < BYTES; i++) out.putByte(i & 255);
      return digest;
    }),
    against('50 MB of putNumber("u32be")', () => {
      using out = new OutFile(path).open();
      for (let i = 0; i < BYTES / 4; i++) out.putNumber("u32be", i);
      return digest;
    }, () => {
      using out = new BareWriter(path);
      for (let i = 0; i < BYTES / 4; i++) out.putU32be(i);
      return digest;
    }),
    against("50 MB of putNumber, three types", () => {
      using out = new OutFile(path).open();
      for (let i = 0; i < BYTES / 14; i++) {
        out.putNumber("u16le", i & 0xffff);
        out.putNumber("i32le", -i);
        out.putNumber("f64le", i / 7);
      }
      return digest;
    }, () => {
      using out = new BareWriter(path);
      for (let i = 0; i < BYTES / 14; i++) out.putRecord(i & 0xffff, -i, i / 7);
      return digest;
    }),
    against("50 MB of write(buf, 8)", () => {
      using out = new OutFile(path).open();
      for (let i = 0; i < BYTES / 8; i++) out.write(record, 8);
      return digest;
    }, () => {
      using out = new BareWriter(path);
      for (let i = 0; i < BYTES / 8; i++) out.write(record, 8);
      return digest;
    }),
    copyJob("line() then putLine to a file", log, () => new OutFile(path, { eol: "\n" })),
    copyJob(
      "The same, to a sink that discards",
      log,
      () => new OutStream({ writeSync: (p) => p.length }, { eol: "\n" }),
    ),
  ];
}

/** Both sides answer with the size of the log, which is ASCII. */
function copyJob(name: string, log: string, create: () => OutStream): Job {
  const ours = (): () => number => {
    using file = new InFile(log).open();
    using out = create().open();
    while (!file.eof) out.putLine(file.line());
    const size = out.tellx();
    return () => (out instanceof OutFile && Deno.removeSync(out.fileName), size);
  };
  const alone = (): number => {
    let size = 0;
    using file = new InFile(log).open();
    while (!file.eof) size += file.line().length + 1;
    return size;
  };
  return { name, target: 0.4, ours, peers: { "line() alone": alone } };
}
