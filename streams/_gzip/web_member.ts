// Gzip where there is no zlib. A browser's `DecompressionStream` reads one member, and does not
// tell where that ended.

import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { ignore } from "../_support/promises.ts";
import type { Reader } from "../_media/shapes.ts";
import { unchunk } from "../_media/unchunk.ts";
import { brokenText } from "../_rules/parts/inflated_part.ts";
import type { AsyncInStream } from "../async_in_stream.ts";

/** A browser decodes all that it is given at once, and that can be a thousand times as much. */
const PIECE = 4 * 1024;

/** Decodes an archive of one member from `packed`, for the buffer `content`. */
export function webMember(packed: AsyncInStream, content: InputBuffer): Reader {
  if (typeof DecompressionStream !== "function") {
    throw content.error("ENOTSUP", "Reading gzip needs zlib or DecompressionStream");
  }
  const { readable, writable } = new DecompressionStream("gzip");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  /** Turns the browser's error into the one that is thrown. */
  let explain = (error: Error): Error => refusal(content, error);

  async function feed(): Promise<void> {
    const piece = new Uint8Array(PIECE);
    const read = (): Promise<number | null> =>
      packed.read(piece).catch(async (error) => {
        explain = () => error;
        await writer.abort(error);
        throw error;
      });
    for (let size; (size = await read()) !== null;) await writer.write(piece.slice(0, size));
    const reason = `the input ends early, at offset ${packed.tellx()}`;
    explain = () => broken(content, "ENODATA", reason);
    await writer.close();
  }

  // If `feed` fails, the reader fails too, and that is where the error is reported.
  feed().catch(ignore);
  const next = () => reader.read().catch((error) => Promise.reject(explain(error)));
  return unchunk(content.stream, next, () => void reader.cancel().catch(ignore));
}

function refusal(content: InputBuffer, { message }: Error): Error {
  // Browsers tell bytes after the end from damage only in words, each in its own.
  if (!/\b(after|past) (the )?end\b/i.test(message)) return broken(content, "EBADMSG", message);
  const text = "Bytes follow the first member of the gzip archive, and a browser's " +
    "DecompressionStream reads no further";
  return content.error("ENOTSUP", text);
}

function broken(content: InputBuffer, code: string, reason: string): Error {
  const at = content.store.length;
  return content.errorAt(at, code, brokenText("The gzip archive", content.where(at), reason));
}
