import { InFile, InMemory, pout } from "../mod.ts";
import { BareReader } from "./bare_reader.ts";
import { type Contender, type Job, median } from "./race.ts";

// Each loop is written out, as in a program: one shared loop would hide the call from the engine.

/** The small calls against a bare loop. Each side answers with a checksum. */
export function smallReadJobs(log: string): Job[] {
  const buf = new Uint8Array(8);
  const words = Math.floor(Deno.statSync(log).size / 4);
  const against = (name: string, ours: Contender, bare: Contender): Job => (
    { name, target: 0.5, ours, peers: { "a bare loop": bare } }
  );
  return [
    against("get() with eof", () => {
      let quotes = 0;
      using file = new InFile(log).open();
      while (!file.eof) if (file.get() === '"') quotes++;
      return quotes;
    }, () => {
      let quotes = 0;
      using file = new BareReader(log);
      while (!file.eof) if (file.get() === '"') quotes++;
      return quotes;
    }),
    against("getByte()", () => {
      let sum = 0;
      using file = new InFile(log).open();
      for (let byte; (byte = file.getByte()) !== -1;) sum = (sum + byte) | 0;
      return sum;
    }, () => {
      let sum = 0;
      using file = new BareReader(log);
      for (let byte; (byte = file.getByte()) !== -1;) sum = (sum + byte) | 0;
      return sum;
    }),
    against("read(buf, 8)", () => {
      let sum = 0;
      using file = new InFile(log).open();
      while (file.read(buf, 8) === 8) sum = (sum + buf[0]! + buf[7]!) | 0;
      return sum;
    }, () => {
      let sum = 0;
      using file = new BareReader(log);
      while (file.read(buf, 8) === 8) sum = (sum + buf[0]! + buf[7]!) | 0;
      return sum;
    }),
    against('readNumber("u32be")', () => {
      let sum = 0;
      using file = new InFile(log).open();
      for (let i = 0; i < words; i++) sum = (sum + file.readNumber("u32be")) | 0;
      return sum;
    }, () => {
      let sum = 0;
      using file = new BareReader(log);
      for (let i = 0; i < words; i++) sum = (sum + file.readU32be()) | 0;
      return sum;
    }),
  ];
}

/** The neighbours of `line()` against it. Each side answers with the size of the log, which is ASCII. */
export function lineNeighbourJobs(log: string): Job[] {
  const line = (): number => {
    let size = 0;
    using file = new InFile(log).open();
    while (!file.eof) size += file.line().length + 1;
    return size;
  };
  const against = (name: string, target: number, ours: Contender): Job => (
    { name, target, ours, peers: { "line()": line } }
  );
  const bareLineBytes = (): void => {
    using file = new BareReader(log);
    while (!file.eof) file.lineBytes();
  };
  return [
    {
      ...against("lineBytes()", 0.1, () => {
        let size = 0;
        using file = new InFile(log).open();
        while (!file.eof) size += file.lineBytes().length + 1;
        return size;
      }),
      baselines: { "(a bare loop)": bareLineBytes },
    },
    against("skipLine()", 1, () => {
      using file = new InFile(log).open();
      while (!file.eof) file.skipLine();
      return file.tellx();
    }),
    against('readUntil("\\n")', 0.6, () => {
      let size = 0;
      using file = new InFile(log).open();
      while (!file.eof) size += file.readUntil("\n").length + 1;
      return size;
    }),
    against('skipUntil("\\n")', 0.6, () => {
      using file = new InFile(log).open();
      while (file.skipUntil("\n"));
      return file.tellx();
    }),
    against('split("\\n")', 0.6, () => {
      let size = 0;
      using file = new InFile(log).open();
      for (const field of file.split("\n")) size += field.length + 1;
      return size;
    }),
  ];
}

/** `path` is a file of about 2 KB. */
export function openFileJob(path: string): Job {
  const ours = (): number => {
    let size = 0;
    for (let i = 0; i < 20_000; i++) {
      using file = new InFile(path).open();
      size += file.line().length;
    }
    return size;
  };
  const whole = (): number => {
    let size = 0;
    for (let i = 0; i < 20_000; i++) size += Deno.readTextFileSync(path).indexOf("\n");
    return size;
  };
  const name = "Opening a 2 KB file for one line, 20,000 times";
  return { name, target: 0.8, ours, peers: { readTextFileSync: whole } };
}

/** Prints what an `InMemory` on each line of `log` costs. */
export function reportMemoryStreams(log: string): void {
  const lines = Deno.readTextFileSync(log).trimEnd().split("\n");
  const timeOf = (use: (line: string) => unknown): number =>
    median(Array.from({ length: 7 }, () => {
      const start = performance.now();
      for (const line of lines) use(line);
      return 1000 * (performance.now() - start) / lines.length;
    }));
  const opening = timeOf((line) => new InMemory(line).open());
  const reading = timeOf((line) => new InMemory(line).open().readUntil(" "));
  pout.putf("\nOpening an InMemory on a line: %.2f us (target 1 us)\n", opening);
  pout.putf("  and reading a field: %.2f us\n", reading);
}
