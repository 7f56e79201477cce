// Gzip where there is no zlib. A browser's `DecompressionStream` reads one member, and does not
// tell where that ended.

import { failure, type Named } from "../_errors/failure.ts";
import { ignore } from "../_errors/promises.ts";
import type { Reader } from "../_media/shapes.ts";
import { unchunk } from "../_media/unchunk.ts";
import { cutOff, damaged } from "./members.ts";
import type { PackedInput } from "./packed_input.ts";

/** A browser decodes all that it is given at once, and that can be a thousand times as much. */
const PIECE = 4 * 1024;

/** Decodes an archive of one member. */
export function webMember(stream: Named, input: PackedInput): Reader {
  if (typeof DecompressionStream !== "function") {
    throw failure(stream, "ENOTSUP", "Reading gzip needs zlib or DecompressionStream");
  }
  const { readable, writable } = new DecompressionStream("gzip");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  /** The error that stands for the one that the browser has met. */
  let explain = (error: Error): Error => refusal(stream, error);

  async function feed(): Promise<void> {
    const hasMore = (): Promise<boolean> =>
      input.has(1).catch(async (error) => {
        explain = () => error;
        await writer.abort(error);
        throw error;
      });
    while (await hasMore()) await writer.write(input.drop(PIECE).slice());
    explain = () => cutOff(stream, input);
    await writer.close();
  }

  // A failure of either side comes out of the other.
  feed().catch(ignore);
  const next = () => reader.read().catch((error) => Promise.reject(explain(error)));
  return unchunk(stream, next, () => void reader.cancel().catch(ignore));
}

function refusal(stream: Named, { message }: Error): Error {
  // Browsers tell bytes after the end from damage only in words, each in its own.
  if (!/\b(after|past) (the )?end\b/i.test(message)) return damaged(stream, message);
  const text = "Bytes follow the first member of the gzip archive, and a browser's " +
    "DecompressionStream reads no further";
  return failure(stream, "ENOTSUP", text);
}
