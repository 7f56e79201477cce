// Reads one log, whether that is a file or standard input, and compressed or not.

import { InGzip, pin, StreamError } from "../../streams/mod.ts";
import { LIMIT, type LogReader } from "./log_reader.ts";

/**
 * Hands each line to `reader`, and goes on after invalid text and lines that are too long. Returns
 * a warning of the first invalid text, if there was any.
 */
export async function scan(
  name: string,
  encoding: string | undefined,
  reader: LogReader,
): Promise<string | undefined> {
  const options = { name, encoding, orPlain: true, limit: LIMIT };
  await using log = await new InGzip(name === "-" ? pin : name, options).open();
  const head = await log.peekBytes(64 * 1024);
  if (encoding === undefined) refuseUnmarkedUtf16(head, name);
  // A CR is data, as in a user agent, unless it is the only line end that the log has.
  log.lineEnd = head.includes(0x0d) && !head.includes(0x0a) ? "any" : "lf";
  let invalidText: string | undefined;
  while (true) {
    try {
      await log.forEachLine((line) => reader.addLine(line));
      reader.finish();
      return invalidText;
    } catch (error) {
      // A call that fails has consumed nothing, so its line can be read again.
      if (hasCode(error, "EILSEQ") && log.invalidText === "throw") {
        log.invalidText = "replace";
        invalidText = `${error.message.split(";")[0]}; all such text was replaced. ` +
          `If the log is in another encoding, name it with --encoding [${name}]`;
      } else if (!hasCode(error, "ERANGE")) throw error;
      // A line is also too long if it follows the run of NULs that `copytruncate` leaves.
      else if (await log.skipToken("\0") === 0) {
        await log.skipLine();
        reader.handleTooLong();
      }
    }
  }
}

/** ASCII in UTF-16 has a zero in every other byte. */
function refuseUnmarkedUtf16(head: Uint8Array, name: string): void {
  const zeros = Array.from(head.subarray(0, 8), (byte) => byte === 0 ? "0" : "x").join("");
  const label = { x0x0x0x0: "utf-16le", "0x0x0x0x": "utf-16be" }[zeros];
  if (label === undefined) return;
  throw new StreamError(
    "EBADMSG",
    `The text looks like UTF-16 without a mark; give --encoding ${label} [${name}]`,
  );
}

function hasCode(error: unknown, code: string): error is StreamError {
  return error instanceof StreamError && error.code === code;
}
