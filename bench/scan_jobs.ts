import { createReadStream } from "node:fs";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { AsyncInStream, CSet, InFile } from "../mod.ts";
import { type Contender, type Job, optional } from "./race.ts";

const std = await optional<{ TextLineStream: new () => TransformStream<string, string> }>(
  "@std/streams/text-line-stream",
);

// Every contender answers with the number of lines or words and their total length.

function linePeers(path: string): Job["peers"] {
  return {
    "@std TextLineStream": std && (async () => {
      let [count, length] = [0, 0];
      const text = (await Deno.open(path)).readable.pipeThrough(new TextDecoderStream());
      for await (const line of text.pipeThrough(new std.TextLineStream())) {
        count++, length += line.length;
      }
      return `${count} ${length}`;
    }),
    // Its events are quicker than its iterator.
    "node:readline": async () => {
      let [count, length] = [0, 0];
      const lines = createInterface({ input: createReadStream(path), crlfDelay: Infinity });
      await once(lines.on("line", (line) => (count++, length += line.length)), "close");
      return `${count} ${length}`;
    },
  };
}

function merelyReading(path: string): Record<string, Contender> {
  return {
    "(merely reading the file)": () => {
      using file = Deno.openSync(path);
      for (const buf = new Uint8Array(65_536); file.readSync(buf) !== null;);
    },
  };
}

export function lineJob(name: string, path: string, target: number): Job {
  const ours = (): string => {
    let [count, length] = [0, 0];
    using file = new InFile(path).open();
    while (!file.eof) count++, length += file.line().length;
    return `${count} ${length}`;
  };
  return { name, target, ours, peers: linePeers(path), baselines: merelyReading(path) };
}

/** Skips and reads a line of NULs, written to `zeros`, beside the line of letters in `letters`. */
export function nulLineJob(letters: string, zeros: string): Job {
  Deno.writeFileSync(zeros, new Uint8Array(Deno.statSync(letters).size));
  const scan = (path: string) => (): number => {
    using file = new InFile(path).open();
    file.skipLine();
    return file.tellx() + file.open().line().length;
  };
  return {
    name: "A long line of NULs",
    target: 0.8,
    ours: scan(zeros),
    peers: { letters: scan(letters) },
  };
}

export function asyncLineJob(path: string): Job {
  const ours = async (): Promise<string> => {
    let [count, length] = [0, 0];
    await using file = await new AsyncInStream(await Deno.open(path)).open();
    for await (const line of file.lines()) count++, length += line.length;
    return `${count} ${length}`;
  };
  return { name: "for await lines()", target: 2, ours, peers: linePeers(path) };
}

export function syncEachLineJob(path: string): Job {
  const ours = (): string => {
    let [count, length] = [0, 0];
    using file = new InFile(path).open();
    file.forEachLine((line) => (count++, length += line.length));
    return `${count} ${length}`;
  };
  return { name: "forEachLine", target: 2.5, ours, peers: linePeers(path) };
}

export function eachLineJob(path: string): Job {
  const ours = async (): Promise<string> => {
    let [count, length] = [0, 0];
    await using file = await new AsyncInStream(await Deno.open(path)).open();
    await file.forEachLine((line) => (count++, length += line.length));
    return `${count} ${length}`;
  };
  return { name: "forEachLine, asynchronous", target: 2.5, ours, peers: linePeers(path) };
}

export function tokenJob(path: string): Job {
  const word = new CSet("A-Za-z0-9_");
  const other = word.complement();
  const ours = (): string => {
    let [count, length] = [0, 0];
    using file = new InFile(path).open();
    for (file.skipToken(other); !file.eof; file.skipToken(other)) {
      count++, length += file.token(word).length;
    }
    return `${count} ${length}`;
  };
  const regex = (): string => {
    let [count, length] = [0, 0];
    const [text, words] = [Deno.readTextFileSync(path), /\w+/g];
    for (let match; (match = words.exec(text)) !== null;) count++, length += match[0].length;
    return `${count} ${length}`;
  };
  return {
    name: "skipToken and token",
    target: 1.5,
    ours,
    peers: { "/\\w+/g on the whole text": regex },
  };
}
