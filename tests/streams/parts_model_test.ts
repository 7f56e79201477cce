// Random calls on sub-streams of every kind, inside each other, beside the model of their content.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fc, PURE } from "../support.ts";
import { join, PARTS } from "./layers.ts";
import type { Either } from "./media.ts";
import { anyCase, bufSizes, runs } from "./reading_cases.ts";
import {
  asyncFile,
  check,
  expectations,
  failingPipe,
  type Input,
  memory,
  persist,
  stallingChannel,
  type Stream,
} from "./reading_runs.ts";

const cases = fc.record({
  inner: anyCase({ isWide: true }),
  parts: fc.array(fc.tuple(fc.constantFrom(...Object.keys(PARTS)), bufSizes), {
    minLength: 1,
    maxLength: 3,
  }),
  bufSize: bufSizes,
});
type Case = typeof cases extends fc.Arbitrary<infer T> ? T : never;
type Open = (input: Input) => Promise<{ stream: Stream; resume?: () => void }>;

async function play({ inner, parts, bufSize }: Case, open: Open) {
  const layers = parts.map(([name]) => PARTS[name]);
  const contents = [inner.data];
  for (let i = layers.length - 1; i >= 0; i--) {
    contents.unshift(join(layers[i].write(contents[0], i), "!"));
  }
  const wire = {
    data: contents[0],
    lineEnd: "any",
    bufSize,
    cuts: inner.cuts,
    options: { binary: true },
  } as const;
  const { stream, resume } = await open(wire);
  const streams = [stream as Either];
  for (const [i, layer] of layers.entries()) {
    const isLast = i === layers.length - 1;
    const options = { bufSize: parts[i][1], countLines: isLast, binary: !isLast };
    streams.push(await layer.open(streams[i], contents[i + 1].length, i, options));
  }
  const top = Object.assign(streams.at(-1)!, { encoding: inner.encoding, lineEnd: inner.lineEnd });
  await check(top, await expectations(inner), resume);
  // Each has been read to its end, so closing it waits for nothing.
  while (streams.length > 1) {
    const part = streams.pop()!;
    await persist(part, ["skipUntil", "\0never"], resume);
    await part.close();
    assertEquals(await persist(streams.at(-1)!, ["readAllText"], resume), { value: "!" });
  }
  await stream.close();
}

const MEDIA: Record<string, Open> = {
  "memory": (input) => Promise.resolve({ stream: memory(input, input.bufSize) }),
  "an asynchronous file": async (input) => ({ stream: await asyncFile(input) }),
  "a pipe whose reads fail": (input) => Promise.resolve({ stream: failingPipe(input) }),
  "a channel that times out": stallingChannel,
};

describe("a sub-stream of any kind, up to three deep,", PURE, () => {
  for (const [name, open] of Object.entries(MEDIA)) {
    it(`reads as a file of its content would, on ${name}`, async () => {
      await fc.assert(fc.asyncProperty(cases, (given) => play(given, open)), runs(200));
    });
  }
});
