import { INCOMPLETE, INVALID, packChar } from "../../strings/_internal.ts";
import { byteAt, type Codec, decoderFor } from "./codec.ts";
import { codeFor, hasPair } from "./pairs.ts";

const MAX_KNOWN = 1 << 16;

/**
 * Any stateless encoding that extends ASCII, such as Windows-1252 or Shift_JIS. It holds no tables:
 * it asks `TextDecoder` what each sequence means, and remembers.
 */
export class LegacyCodec implements Codec {
  readonly name: string;
  readonly unit = 1;
  readonly hasAscii = true;
  readonly hasPair: Codec["hasPair"];
  readonly unitAt = byteAt;
  readonly decode: Codec["decode"];
  /** The character for each sequence seen, keyed by its bytes as one number. */
  readonly #known = new Map<number, number>();

  constructor(name: string) {
    this.name = name;
    this.hasPair = name === "big5" ? hasPair : undefined;
    const decode = decoderFor(name);
    const isRotated = decode(Uint8Array.of(0x7f)) !== "\x7f";
    this.decode = isRotated ? (bytes) => rotateBack(decode(bytes)) : decode;
  }

  charAt(bytes: Uint8Array, at: number, end: number): number {
    for (let key = 0, stop = at; stop < end;) {
      key = key * 256 + bytes[stop++]!;
      const char = this.#known.get(key) ?? this.#learn(key, bytes.subarray(at, stop));
      if (char !== INCOMPLETE) return char;
    }
    return INCOMPLETE;
  }

  #learn(key: number, sequence: Uint8Array): number {
    if (this.#known.size >= MAX_KNOWN) this.#known.clear();
    const char = this.#probe(sequence);
    this.#known.set(key, char);
    return char;
  }

  /** Decodes `sequence`, of which every shorter prefix is incomplete. */
  #probe(sequence: Uint8Array): number {
    if (sequence[0]! < 0x80) return packChar(sequence[0]!, 1);
    const decoder = new TextDecoder(this.name);
    const text = decoder.decode(sequence, { stream: true });
    decoder.decode();
    if (text === "") return INCOMPLETE;
    // Of these encodings only GB18030 can spell U+FFFD itself.
    const isValid = text[0] !== "\ufffd" || sequence.join() === "132,49,164,55";
    if (isValid) return packChar(codeFor(text), sequence.length);
    // If the decoder gave more than U+FFFD, it has started over at the first ASCII byte. So only
    // the bytes before that one are invalid.
    const again = text.length > 1 ? sequence.findIndex((byte) => byte < 0x80) : -1;
    return packChar(INVALID, again > 0 ? again : sequence.length);
  }
}

/** For Shift_JIS and IBM866, Node's decoder gives three control characters in place of each other. */
function rotateBack(text: string): string {
  const [given, meant] = ["\x1c\x7f\x1a", "\x1a\x1c\x7f"];
  // deno-lint-ignore no-control-regex
  return text.replace(/[\x1a\x1c\x7f]/g, (char) => meant[given.indexOf(char)]!);
}
