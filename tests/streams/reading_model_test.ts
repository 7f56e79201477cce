// Random sequences of the reading calls and parsers, against the whole-array model.
import { describe, it } from "@std/testing/bdd";
import { fc, PURE } from "../support.ts";
import { anyCase, runs } from "./reading_cases.ts";
import {
  type Call,
  check,
  expectations,
  failingPipe,
  memory,
  persist,
  stallingChannel,
} from "./reading_runs.ts";

const DRAWS = {
  "reading calls and parsers": false,
  "those, frames, numbers, raw lines and loops over items": true,
};

for (const [calls, isWide] of Object.entries(DRAWS)) {
  describe(`a random sequence of ${calls}`, PURE, () => {
    it("reads memory as the model does, in every encoding and at every buffer size", async () => {
      await fc.assert(
        fc.asyncProperty(anyCase({ isWide }), async (given) => {
          using stream = memory(given, given.bufSize);
          await check(stream, await expectations(given));
        }),
        runs(1000),
      );
    });

    it("loses nothing on a pipe that is cut at random and whose reads fail", async () => {
      await fc.assert(
        fc.asyncProperty(anyCase({ isWide }), async (given) => {
          using stream = failingPipe(given);
          await check(stream, await expectations(given));
        }),
        runs(600),
      );
    });

    it("loses nothing on a channel that is cut at random and times out", async () => {
      await fc.assert(
        fc.asyncProperty(anyCase({ isWide }), async (given) => {
          const { stream, resume } = await stallingChannel(given);
          await using _ = stream;
          await check(stream, await expectations(given), resume);
        }),
        runs(600),
      );
    });

    it("meets the limit of a message at the same call, however the input is cut", async () => {
      await fc.assert(
        fc.asyncProperty(anyCase({ isWide, hasLimits: true }), async (given) => {
          using whole = memory(given, 4096);
          const judged: [Call, unknown][] = [];
          for (const call of [...given.calls, ["readAll"]] as Call[]) {
            judged.push([call, await persist(whole, call)]);
          }
          await check(memory(given, given.bufSize), judged);
          await check(failingPipe(given), judged);
          const { stream, resume } = await stallingChannel(given);
          await using _ = stream;
          await check(stream, judged, resume);
        }),
        runs(400),
      );
    });
  });
}

describe("a random sequence of calls on a short input", PURE, () => {
  it("reads as the model does wherever the input is cut in two", async () => {
    await fc.assert(
      fc.asyncProperty(anyCase({ isWide: true }), async (drawn) => {
        const whole = { ...drawn, data: drawn.data.slice(0, 24), calls: drawn.calls.slice(0, 8) };
        const judged = await expectations(whole);
        for (let cut = 1; cut < whole.data.length; cut++) {
          await check(failingPipe({ ...whole, cuts: [cut, 0, 99] }), judged);
          const { stream, resume } = await stallingChannel({ ...whole, cuts: [cut, 99] });
          await using _ = stream;
          await check(stream, judged, resume);
        }
      }),
      runs(60),
    );
  });
});
