import { assert, assertEquals, assertLess, assertRejects, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, type Cursor, InMemory } from "../../mod.ts";
import { delay, PURE, rejectsCode, throwsCode, utf8 } from "../support.ts";
import { type Either, fails, onEachMedium } from "./media.ts";
import { fedStream } from "./steps.ts";

const field = (input: Cursor) => input.readUntil("\n");
type Options = Parameters<Either["forEachLine"]>[1];

/** Both loops, on items that end with an LF. */
const LOOPS = {
  parseEach: (input: Either, handle: (item: string) => unknown, options?: Options) =>
    input.parseEach(field, handle, options),
  forEachLine: (input: Either, handle: (item: string) => unknown, options?: Options) =>
    input.forEachLine(handle, options),
};

for (const [name, loop] of Object.entries(LOOPS)) {
  describe(name, PURE, () => {
    it("hands over each item once, after it is consumed, so that the handler may use the stream", () =>
      onEachMedium("a\n12\nb\n34\n", async (input) => {
        const seen: unknown[] = [];
        const result = await loop(input, (item) => (seen.push(item, input.tellx()), input.skip(3)));
        assertEquals([result, seen], [undefined, ["a", 2, "b", 7]]);
      }));

    it("ends at an error of the handler or the input, and another call goes on from there", () =>
      onEachMedium("a\nb\n\xff\nlong one\nc\n", async (input) => {
        const seen: string[] = [];
        const mine = new RangeError("mine");
        const handle = (item: string) => {
          if (seen.push(item) === 1) throw mine;
        };
        assertStrictEquals(await assertRejects(async () => await loop(input, handle), Error), mine);
        for (const code of ["EILSEQ", "ERANGE"]) {
          await fails(code, () => loop(input, handle, { limit: 4 }));
          await input.skipLine();
        }
        await loop(input, handle);
        assertEquals(seen, ["a", "b", "c"]);
      }));

    it("ends quietly when the handler closes the stream", () =>
      onEachMedium("a\nb\n", async (input) => {
        const seen: string[] = [];
        await loop(input, (item) => (seen.push(item), input.close()));
        assertEquals(seen, ["a"]);
      }));

    it("refuses a handler or options that are none, before it consumes anything", () =>
      onEachMedium("a\n", async (input) => {
        await fails("EINVAL", () => loop(input, undefined as never), "function");
        await fails("EINVAL", () => loop(input, () => {}, 80 as never), "options");
        await fails("EINVAL", () => loop(input, () => {}, { limit: -2 }), "limit");
        assertEquals(await input.line(), "a");
      }));

    it("refuses the promise of a handler on a synchronous stream", () => {
      using input = new InMemory("a\nb\n").open();
      const handle = () => Promise.reject(new Error("never reported"));
      throwsCode("EINVAL", () => loop(input as never, handle), "promise");
      assertEquals(input.line(), "b");
    });

    it("awaits the promise of a handler, and fails with it", async () => {
      await using input = await fedStream();
      input.feed("a\nb\nc\n");
      const seen: string[] = [];
      const handle = async (item: string) => {
        seen.push(item);
        await delay(1);
        if (seen.push("done") === 4) throw new RangeError("mine");
      };
      await assertRejects(() => loop(input, handle), RangeError);
      assertEquals([seen, await input.line()], [["a", "done", "b", "done"], "c"]);
    });

    it("hands over all that is at hand without an await", async () => {
      await using input = await fedStream();
      input.feed("a\n".repeat(500));
      input.feed(null);
      let pauses = 0, isWatched = false;
      await loop(input, () => {
        if (!isWatched) queueMicrotask(() => (pauses++, isWatched = false));
        isWatched = true;
      });
      assertLess(pauses, 20);
    });

    it("lets a call that is made meanwhile come between two items, as a loop does", async () => {
      const order = async (run: (input: Either, handle: (item: string) => void) => unknown) => {
        await using input = await fedStream();
        const items: string[] = [], others: Promise<string>[] = [];
        const done = run(
          input,
          (item) => void (items.push(item) === 2 && others.push(input.line())),
        );
        others.push(input.line());
        input.feed("a\nb\nc\nd\ne\n");
        input.feed(null);
        await done;
        return [items, await Promise.all(others)];
      };
      const expected = await order(async (input, handle) => {
        for await (const item of input.lines()) handle(item);
      });
      assertEquals([await order(loop), expected], [expected, [["a", "c", "e"], ["b", "d"]]]);
    });

    it("heeds its signal between items that are at hand, and while it waits", async () => {
      await using input = await fedStream();
      input.feed("a\nb\nc\nd");
      for (const expected of [["a", "b"], ["c"]]) {
        const controller = new AbortController(), seen: string[] = [];
        const handle = (item: string) => {
          if (seen.push(item) === 2) controller.abort();
          if (item === "c") setTimeout(() => controller.abort());
        };
        await rejectsCode("ECANCELED", loop(input, handle, { signal: controller.signal }));
        assertEquals(seen, expected);
      }
      assertEquals(await input.get(), "d");
    });

    it("times each item, and not the handler or the whole loop", async () => {
      await using input = await fedStream();
      input.feed("a\n");
      let count = 0;
      const handle = () => delay(10).then(() => input.feed(++count < 4 ? "a\n" : "b"));
      await rejectsCode("ETIMEDOUT", loop(input, handle, { timeout: 2 }));
      assertEquals([count, await input.get()], [4, "b"]);
    });

    it("gives timers their turn, though its source never waits", async () => {
      const chunk = utf8("a\n".repeat(512));
      const read = (p: Uint8Array) => (p.set(chunk), Promise.resolve(chunk.length));
      for (const result of [undefined, Promise.resolve()]) {
        await using input = await new AsyncInStream({ read }).open();
        const controller = new AbortController();
        setTimeout(() => controller.abort(), 5);
        let count = 0;
        const handle = () => (assert(++count < 2e7, "The timer is starved"), result);
        await rejectsCode("ECANCELED", loop(input, handle, { signal: controller.signal }));
      }
    });
  });
}

describe("parseEach", PURE, () => {
  it("hands over any value, and is ENODATA at a last message that is cut off", () =>
    onEachMedium("\0\x01\x02\x03\x04", async (input) => {
      const values = [undefined, null, false, Symbol("end")];
      const seen: unknown[] = [];
      const parser = (cursor: Cursor) =>
        cursor.peekBytes(1)[0] < 4 ? values[cursor.getByte()] : cursor.readBytes(2);
      await fails("ENODATA", () => input.parseEach(parser, (value) => seen.push(value)));
      assertEquals([seen, input.tellx()], [values, 4]);
    }));

  it("refuses a parser that consumes nothing", () =>
    onEachMedium("a", async (input) => {
      await fails("EINVAL", () => input.parseEach(() => 1, () => {}), "consumed nothing");
    }));
});

describe("forEachLine", PURE, () => {
  it("passes a mark, takes every line end, and does not count one in the limit", () =>
    onEachMedium("\xef\xbb\xbfab\r\n\rcd\nef", async (input) => {
      const seen: string[] = [];
      await input.forEachLine((line) => seen.push(line), { limit: 2 });
      assertEquals(seen, ["ab", "", "cd", "ef"]);
    }));
});
