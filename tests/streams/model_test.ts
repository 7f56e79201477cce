// Random call sequences against plain models that hold the whole array.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { AsyncInStream, AsyncOutStream, CSet, InMemory, OutFile, OutMemory } from "../../mod.ts";
import { fc, FILES, fromRaw, fromUtf8, raw, tempDir, utf8 } from "../support.ts";
import { byteByByte, perform, type Step } from "./steps.ts";

const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const EILSEQ = { error: "EILSEQ" };
const ERANGE = { error: "ERANGE" };

/** Reads UTF-8 that has no mark. `data` holds one byte in each character. */
class InputModel {
  at = 0;
  constructor(readonly data: string) {}

  decode(from: number, to: number) {
    try {
      return strict.decode(raw(this.data.slice(from, to)));
    } catch {
      return undefined;
    }
  }
  charAt(at: number) {
    return [1, 2, 3, 4].map((size) => this.decode(at, at + size)).find((text) => text);
  }
  take(count: number) {
    const taken = this.data.slice(this.at, this.at + count);
    this.at += taken.length;
    return taken;
  }
  get lineSize() {
    return this.data.slice(this.at).search(/[\r\n]|$/);
  }
  /** The size of the run of `spec`, cut after the first character that passes `most`. */
  runSize(spec: string, most = Infinity) {
    let size = 0;
    for (
      let char;
      size <= most && (char = this.charAt(this.at + size)) && new CSet(spec).has(char);
    ) {
      size += utf8(char).length;
    }
    const isInvalid = this.at + size < this.data.length && !this.charAt(this.at + size);
    return { size, isInvalid };
  }

  eof = () => this.at === this.data.length;
  eol = () => this.lineSize === 0;
  tell = () => this.at;
  seek = (to: number) => this.at = to;
  read = (count: number) => this.take(count);
  skip = (count: number) => this.take(count).length;
  getByte = () => this.eof() ? -1 : this.take(1).charCodeAt(0);
  preview = () => this.eof() ? "\0" : this.charAt(this.at) ?? EILSEQ;
  get() {
    const char = this.preview();
    if (typeof char === "string") this.take(utf8(char).length);
    return char;
  }
  skipEol = () => (this.take(/^(?:\r\n|\r|\n|)/.exec(this.data.slice(this.at))![0].length), null);
  skipLine = () => (this.take(this.lineSize), this.skipEol());
  lineInto = (size: number) => [this.take(Math.min(size, this.lineSize)), this.skipEol()][0];
  lineBytes = (limit: number) => this.lineSize > limit ? ERANGE : this.lineInto(limit);
  line(limit: number) {
    if (this.lineSize > limit) return ERANGE;
    const text = this.decode(this.at, this.at + this.lineSize);
    return text === undefined ? EILSEQ : (this.skipLine(), text);
  }
  token(spec: string, limit: number) {
    const { size, isInvalid } = this.runSize(spec, limit);
    if (size > limit) return ERANGE;
    if (isInvalid && (size === 0 || !new CSet(spec).isSubsetOf("~00-~7f"))) return EILSEQ;
    return fromUtf8(raw(this.take(size)));
  }
  skipToken(spec: string) {
    const { size, isInvalid } = this.runSize(spec);
    return size === 0 && isInvalid ? EILSEQ : this.take(size).length;
  }
}

const pieces = ["a", "word", " ", "\n", "\r", "\r\n", "é", "語", "😀", "\ufffd", "x".repeat(1500)]
  .map((text) => fromRaw(utf8(text)));
const documents = fc.oneof(
  fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" }),
  fc.array(fc.constantFrom(...pieces.slice(0, -1), "\xe9", "\xf0\x9f"), {
    maxLength: 40,
    size: "max",
  }),
).map((parts) => parts.join(""));
const specs = fc.constantFrom("a-w", "a-wé😀 ", "~80-~ff", "~00-~20");
const sizes = fc.oneof(fc.nat(9), fc.constant(99_999));
const inputSteps = fc.array<Step>(
  fc.oneof(
    fc.tuple(
      fc.constantFrom("eof", "eol", "tell", "get", "preview", "getByte", "skipLine", "skipEol"),
    ),
    fc.tuple(fc.constantFrom("line", "line", "lineBytes", "lineInto"), sizes),
    fc.tuple(fc.constantFrom("read", "skip", "seek"), fc.nat(9)),
    fc.tuple(fc.constant("token"), specs, sizes),
    fc.tuple(fc.constant("skipToken"), specs),
  ),
  { maxLength: 40, size: "max" },
);
const bufSizes = fc.constantFrom(1, 2, 3, 7, 64, -1);

describe("a random sequence of calls", FILES, () => {
  const expected = (model: InputModel, [method, ...args]: Step) =>
    Reflect.get(model, method).apply(model, args);

  it("reads memory as the model does", async () => {
    await fc.assert(
      fc.asyncProperty(documents, inputSteps, bufSizes, async (data, steps, bufSize) => {
        const model = new InputModel(data);
        using stream = new InMemory(raw(data), { bufSize }).open();
        for (let step of steps) {
          if (step[0] === "seek") step = ["seek", Math.floor(data.length * Number(step[1]) / 9)];
          assertEquals(await perform(stream, step), expected(model, step), `${step}`);
        }
      }),
      { numRuns: 1500 },
    );
  });

  it("reads a trickling channel as the model does, when the calls overlap", async () => {
    await fc.assert(fc.asyncProperty(documents, inputSteps, async (data, all) => {
      const model = new InputModel(data);
      const steps = all.filter(([method]) => method !== "seek" && method !== "tell");
      await using stream = await new AsyncInStream(byteByByte(raw(data))).open();
      const results = await Promise.all(steps.map((step) => perform(stream, step)));
      assertEquals(results, steps.map((step) => expected(model, step)));
    }));
  });

  it("writes memory, a file and an asynchronous file as the model does", async () => {
    using dir = tempDir();
    const step = fc.oneof(
      fc.record({
        put: fc.constantFrom("a", "é語😀", "line\n", "x".repeat(70)),
        asBytes: fc.boolean(),
      }),
      fc.record({ by: fc.integer({ min: -9, max: 9 }), mode: fc.constantFrom<0 | 1 | 2>(0, 1, 2) }),
      fc.constant({ flush: true }),
    );
    const steps = fc.array(step, { maxLength: 25, size: "max" });
    await fc.assert(
      fc.asyncProperty(
        steps,
        fc.oneof(bufSizes, fc.constant(0)),
        fc.boolean(),
        async (steps, bufSize, flushEol) => {
          const options = { bufSize, flushEol };
          const memory = new OutMemory(options).open();
          const file = new OutFile(dir.file("sync"), options).open();
          const later = await new AsyncOutStream(Deno.createSync(dir.file("async")), options)
            .open();
          const pending = [];
          const model: number[] = [];
          let at = 0;
          for (const step of steps) {
            if ("put" in step) {
              for (const byte of utf8(step.put)) model[at++] = byte;
              pending.push(
                ...[memory, file, later].map((out) =>
                  out.put(step.asBytes ? utf8(step.put) : step.put)
                ),
              );
            } else if ("by" in step) {
              const from = [0, at, model.length][step.mode];
              at = Math.max(from + step.by, 0);
              pending.push(...[memory, file, later].map((out) => out.seek(at - from, step.mode)));
            } else pending.push(memory.flush(), file.flush(), later.flush());
            assertEquals([memory.tell(), file.tell()], [at, at]);
          }
          await Promise.all([...pending, file.close(), later.close()]);
          const bytes = Uint8Array.from(model, (byte) => byte ?? 0);
          assertEquals([
            memory.bytes(),
            Deno.readFileSync(dir.file("sync")),
            Deno.readFileSync(dir.file("async")),
          ], [bytes, bytes, bytes]);
        },
      ),
    );
  });
});
