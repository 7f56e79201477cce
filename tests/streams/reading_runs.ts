// Runs calls, which are plain data, on the reading model and on streams of every kind.
import { assert, assertEquals } from "@std/assert";
import { isDeepStrictEqual } from "node:util";
import {
  AsyncInStream,
  InMemory,
  type InOptions,
  InStream,
  IO_END,
  OutMemory,
  StreamError,
} from "../../mod.ts";
import { type EncodingName, ReadingModel, Refusal } from "./reading_model.ts";

export type Call = [name: string, ...args: unknown[]];
export type Stream = InStream | AsyncInStream;
export type Judged = [call: Call, expected: unknown][];

/** An input, and how it arrives. */
export interface Input {
  data: Uint8Array;
  /** Set on the stream, so that no mark overrides it. */
  encoding?: EncodingName;
  lineEnd: "any" | "lf";
  bufSize: number;
  /** The sizes of the pieces, in turn. At a 0 the medium stalls or fails. */
  cuts: number[];
  options?: InOptions;
}

export interface Case extends Input {
  encoding: EncodingName;
  calls: Call[];
}

/** What the handler of a loop does: after each item `call`, and after so many a throw. */
interface Handler {
  stopsAfter: number;
  call: Call | null;
}

const OWN = Object.assign(new Error("The parser gave up"), { code: "own" });

/** Makes a call on a model, a stream or a cursor. */
export function invoke(input: object, [name, ...args]: Call): unknown {
  const call = (name: string, ...args: unknown[]) => Reflect.get(input, name).apply(input, args);
  if (input instanceof AsyncInStream && name.startsWith("eo")) return call(`atE${name.slice(1)}`);
  if (["eof", "eol", "location"].includes(name)) return Reflect.get(input, name);
  if (name === "split") return call(name, ...args).next();
  if (name === "skipByTake") return call("take", ...args).close();
  if (name === "seekBy") return call("seekx", Math.max(call("tellx") + 1 - Number(args[0]), 0));
  if (name === "seekFromEnd") return call("seekx", 0 - Number(args[0]), IO_END);
  if (name !== "parse" && name !== "frame") return call(name, ...args);
  const [calls, manner, size] = args as [Call[], string, number?];
  const parser = parserOf(calls, manner);
  return name === "parse" ? call(name, parser, { limit: size }) : call(name, size, parser);
}

export function parserOf(calls: Call[], manner: string) {
  return (cursor: object) => {
    const results = calls.map((inner) => {
      try {
        return invoke(cursor, inner);
      } catch (error) {
        const { code } = error as StreamError;
        // A parser may even swallow the throw that stops it, but not a failure of the medium.
        if (code !== "EIO" && (manner === "catches all" || manner === "catches" && code)) {
          return code;
        }
        throw error;
      }
    });
    if (manner === "throws") throw OWN;
    return results[0] === undefined && results.length < 2 ? undefined : results;
  };
}

export function codeOf(error: unknown) {
  if (error instanceof StreamError) checkPlace(error);
  if (error === OWN || error instanceof Refusal || error instanceof StreamError) {
    return (error as StreamError).code;
  }
  throw error;
}

/** An error about the input carries the place that its message names first. */
function checkPlace({ code, message, offset, location }: StreamError) {
  if (!["EBADMSG", "EILSEQ", "ENODATA", "ERANGE"].includes(code)) return;
  const [, ...named] = /offset (\d+)(?: of the decoded text)?(?: \(line (\d+), column (\d+))?/.exec(
    message,
  )!;
  assertEquals(
    [offset, location?.line, location?.column],
    named.map((n) => n ? Number(n) : undefined),
    message,
  );
}

const isInterruption = (code?: string) => code === "ETIMEDOUT" || code === "EIO";

export interface Outcome {
  value?: unknown;
  error?: string;
  /** What the handler of a loop was given, and what its own calls gave. */
  items?: unknown[];
}

export async function outcome(call: () => unknown): Promise<Outcome> {
  try {
    return { value: await call() };
  } catch (error) {
    return { error: codeOf(error) };
  }
}

/** A function that runs `parseEach` or `forEachLine`, and that goes on where it was interrupted. */
function loopOf(input: object, [name, ...args]: Call, items: unknown[], resume: () => void) {
  const [{ stopsAfter, call }, limit, calls, manner] = args as [Handler, number, Call[], string];
  let count = 0;
  const note = (result: Outcome) => {
    items.push(result);
    if (++count === stopsAfter) throw OWN;
  };
  const handle = (item: unknown) => {
    if (call === null) return note({ value: item });
    items.push(item);
    if (input instanceof AsyncInStream) return persist(input, call, resume).then(note);
    let result: Outcome;
    do {
      try {
        result = { value: invoke(input, call) };
      } catch (error) {
        result = { error: codeOf(error) };
      }
    } while (isInterruption(result.error));
    note(result);
  };
  const parser = name === "parseEach" ? [parserOf(calls, manner)] : [];
  return () => Reflect.get(input, name).call(input, ...parser, handle, { limit });
}

function copyOf(stream: Stream, count: number) {
  const out = new OutMemory().open();
  return async () => (await stream.copyTo(out, count - out.tellx()), out.bytes());
}

/** The outcome of a call that is made again, after `resume`, whenever the medium interrupts it. */
export async function persist(
  input: Stream | ReadingModel,
  call: Call,
  resume = () => {},
): Promise<Outcome> {
  const items = call[0] === "parseEach" || call[0] === "forEachLine" ? [] : undefined;
  let attempt = items ? loopOf(input, call, items, resume) : () => invoke(input, call);
  if (call[0] === "copyTo") {
    const count = Number(call[1]);
    attempt = input instanceof ReadingModel ? () => input.copied(count) : copyOf(input, count);
  }
  for (let tries = 0;; resume()) {
    assert(++tries < 1e5, "It fails for ever");
    const result = await outcome(attempt);
    if (!isInterruption(result.error)) return items ? { ...result, items } : result;
  }
}

/** The outcome of `call` on the model; or nothing, with nothing consumed, if it cannot judge. */
export async function judge(model: ReadingModel, call: Call) {
  const { at, scanf } = model;
  let isJudged = true;
  model.scanf = (format) => {
    isJudged &&= model.isValid;
    return isJudged ? scanf.call(model, format) : null;
  };
  const result = await persist(model, call);
  model.scanf = scanf;
  if (isJudged) return result;
  model.at = at;
}

/** Runs the calls on the model, and returns those that it can judge with their outcomes. */
export async function expectations({ data, encoding, calls, lineEnd }: Case) {
  const model = Object.assign(new ReadingModel(data, encoding), { lineEnd });
  const judged: Judged = [];
  for (const call of [...calls, ["location"], ["readAll"]] as Call[]) {
    const result = await judge(model, call);
    if (result) judged.push([call, result]);
  }
  return judged;
}

function configured<T extends Stream>(stream: T, { encoding, lineEnd }: Input) {
  return Object.assign(stream, { lineEnd }, encoding && { encoding });
}

const optionsOf = ({ bufSize, options }: Input) => ({ bufSize, countLines: true, ...options });

export function* piecesOf({ data, cuts }: Pick<Input, "data" | "cuts">) {
  for (let at = 0, i = 0; at < data.length; i++) yield data.slice(at, at += cuts[i % cuts.length]);
}

/** A pipe whose reads fail at the empty pieces. */
export function failingPipe(given: Input) {
  const pieces = [...piecesOf(given)].reverse();
  const readSync = (p: Uint8Array) => {
    const piece = pieces.pop();
    if (piece?.length === 0) throw new Error("Interrupted");
    if (piece === undefined) return null;
    if (piece.length > p.length) pieces.push(piece.subarray(p.length));
    p.set(piece.subarray(0, p.length));
    return Math.min(piece.length, p.length);
  };
  return configured(new InStream({ readSync }, optionsOf(given)), given).open();
}

/** A channel that stalls at the first few empty pieces, until `resume` is called. */
export async function stallingChannel(given: Input) {
  let gate = Promise.withResolvers<void>();
  let stalls = 3;
  async function* source() {
    for (const piece of piecesOf(given)) {
      if (piece.length > 0) yield piece;
      else if (stalls-- > 0) await (gate = Promise.withResolvers<void>()).promise;
    }
  }
  const options = { ...optionsOf(given), timeout: 1 };
  const stream = await configured(new AsyncInStream(source(), options), given).open();
  return { stream, resume: () => gate.resolve() };
}

export function memory(given: Input, bufSize: number) {
  return configured(new InMemory(given.data, optionsOf({ ...given, bufSize })), given).open();
}

/** An asynchronous file: it can seek, and fills a read only after its caller has gone on. */
export function asyncFile(given: Input) {
  const { data } = given;
  let at = 0;
  const file = {
    async read(p: Uint8Array) {
      await Promise.resolve();
      const bytes = data.subarray(at, at + p.length);
      p.set(bytes);
      at += bytes.length;
      return bytes.length || null;
    },
    seekSync: (offset: number, whence: number) => at = [0, at, data.length][whence] + offset,
  };
  return configured(new AsyncInStream(file, optionsOf(given)), given).open();
}

/** `assertEquals`, which stays quick when equal values are huge. */
export function assertSame(actual: unknown, expected: unknown, message: string) {
  if (!isDeepStrictEqual(actual, expected)) assertEquals(actual, expected, message);
}

export async function check(stream: Stream, judged: Judged, resume?: () => void) {
  for (const [i, [call, expected]] of judged.entries()) {
    assertSame(await persist(stream, call, resume), expected, `call ${i}, ${call[0]}`);
  }
}
