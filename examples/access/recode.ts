// The layouts compare ASCII as bytes, and seek back. Where the encoding of a log does not allow that,
// a batch of its lines is taken as text, and parsed as UTF-8 in memory.

import { type AsyncInStream, type Cursor, InMemory } from "../../streams/mod.ts";
import type { LogReader } from "./log_reader.ts";

export function needsRecoding(log: AsyncInStream): boolean {
  return /^(?:utf-16|iso-2022-jp)/.test(log.encoding);
}

/** Like `parseEach` with the two halves of `reader`. */
export function parseRecoded(log: AsyncInStream, reader: LogReader): Promise<void> {
  const readLines = log.encoding === "iso-2022-jp" ? joinLines : decodeLines;
  return log.parseEach((input) => readLines(input, reader.batch), (text) => {
    using input = new InMemory(text, { lineEnd: log.lineEnd, binary: true }).open();
    input.parseEach(reader.parse, reader.handle, { limit: Infinity });
  });
}

/** The text of up to `count` lines, by one call to the decoder. */
function decodeLines(input: Cursor, count: number): string {
  const start = input.tellx();
  for (; count > 0 && !input.eof; count--) input.skipLine();
  const size = input.tellx() - start;
  input.seekx(start);
  return input.readText(size);
}

/** The same, for an encoding that shifts and so has no offsets. */
function joinLines(input: Cursor, count: number): string {
  let text = "";
  for (; count > 0 && !input.eof; count--) text += input.rawLine();
  return text;
}
