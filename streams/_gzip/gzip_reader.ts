import { failure, type Named } from "../_errors/failure.ts";
import { Filter, type Reader } from "../_media/shapes.ts";
import { formatOf, GZIP, mayBeGzip } from "./formats.ts";
import { cutOff, Members } from "./members.ts";
import { PackedInput } from "./packed_input.ts";
import { webMember } from "./web_member.ts";
import { loadZlib, type Zlib } from "./zlib.ts";

type Decoder = Pick<Reader, "read" | "release">;

/** What an `InGzip` reads. The first read looks at the input, and picks its decoder. */
export class GzipReader extends Filter implements Reader {
  readonly #stream: Named;
  readonly #input: PackedInput;
  readonly #orPlain: boolean;
  #zlib: Zlib | undefined;
  #decoder: Decoder | undefined;

  constructor(stream: Named, source: Reader, orPlain: boolean) {
    super();
    this.#stream = stream;
    this.#input = new PackedInput(stream, source);
    this.#orPlain = orPlain;
    // Deno takes longer to load it than to read megabytes, so plain input is spared that.
    if (!orPlain) this.#zlib = loadZlib();
  }

  async read(p: Uint8Array): Promise<number | null> {
    if (this.#decoder === undefined) {
      const isGzip = await this.#isGzip();
      this.#input.ensureOpen();
      this.#decoder = isGzip ? this.#gunzip() : { read: (p) => this.#input.read(p), release() {} };
    }
    return await this.#decoder.read(p);
  }

  release(): unknown {
    this.#decoder?.release();
    return this.#input.release();
  }

  /** Whether the input is gzip. It throws for other input that is not to be read as it is. */
  async #isGzip(): Promise<boolean> {
    const [stream, input] = [this.#stream, this.#input];
    const format = await formatOf(input);
    if (format === GZIP) return true;
    if (format !== undefined) {
      const text = `The input is ${format.name}, not gzip; pipe it through ${format.command}`;
      throw failure(stream, this.#orPlain ? "ENOTSUP" : "EBADMSG", text);
    }
    if (this.#orPlain) return false;
    if (await mayBeGzip(input)) throw cutOff(stream, input);
    throw failure(stream, "EBADMSG", "The input is not gzip; the option orPlain reads it as it is");
  }

  #gunzip(): Decoder {
    this.#zlib ??= loadZlib();
    if (this.#zlib === undefined) return webMember(this.#stream, this.#input);
    return new Members(this.#stream, this.#input, this.#zlib);
  }
}
