// The same bytes on each kind of medium, for tests whose results must not depend on that.
import { assertEquals, assertRejects } from "@std/assert";
import { AsyncInStream, InMemory, type InOptions, InStream, StreamError } from "../../mod.ts";
import { raw } from "../support.ts";
import { byteByByte, channel } from "./steps.ts";

/** A stream of either kind, typed as the asynchronous one, since `await` makes them alike. */
export type Either = AsyncInStream;

/** Runs `test` on memory, and on a pipe and a channel that give byte after byte. Each character of `text` is a byte. */
export async function onEachMedium(
  text: string,
  test: (input: Either) => Promise<void>,
  options: InOptions = {},
) {
  const data = raw(text);
  const pipe = channel(...Array.from(data, (byte) => Uint8Array.of(byte)), null);
  const streams = [
    new InMemory(data, options),
    new InStream(pipe, options),
    new AsyncInStream(byteByByte(data), options),
  ];
  for (const stream of streams) {
    await using input = await stream.open();
    await test(input as Either);
  }
}

/** Asserts that `call` throws or rejects with `code`, and a message that holds `part`. */
export async function fails(code: string, call: () => unknown, part?: string) {
  const error = await assertRejects(async () => await call(), StreamError, part);
  assertEquals(error.code, code, error.message);
  return error;
}
