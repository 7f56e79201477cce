import type { InputBuffer } from "../_buffer/input_buffer.ts";
import type { Named } from "../_errors/failure.ts";
import { InflatedPart, type Steps } from "../_rules/parts/inflated_part.ts";
import type { Inflation } from "../_zlib/inflater.ts";
import { PublicInflater } from "../_zlib/public_inflater.ts";
import type { Zlib } from "../_zlib/zlib.ts";
import type { StreamError } from "../stream_error.ts";

/** The content of a whole archive: one `takeInflated` after another, and zero padding between. */
export class ArchivePart extends InflatedPart {
  constructor(stream: Named, zlib: Zlib) {
    super(stream, "gzip", zlib);
  }

  protected override newInflater(zlib: Zlib): Inflation {
    return zlib.handleFault === undefined ? super.newInflater(zlib) : new PublicInflater(zlib);
  }

  protected override *steps(parent: InputBuffer): Steps {
    do yield* super.steps(parent); while (yield* this.skipWhile(parent, (byte) => byte === 0));
  }

  protected override notGzip(parent: InputBuffer): StreamError {
    return this.damaged(`other bytes follow its end, at offset ${parent.offset}`);
  }
}
