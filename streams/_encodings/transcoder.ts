const encoder = /* @__PURE__ */ new TextEncoder();

/** Turns an encoding with shift states, which cannot be scanned in place, into UTF-8. */
export class Transcoder {
  readonly #decoder: TextDecoder;

  constructor(name: string) {
    this.#decoder = new TextDecoder(name);
  }

  /** Converts the next bytes; without any, ends the input and frees the decoder. */
  convert(bytes?: Uint8Array): Uint8Array {
    const text = this.#decoder.decode(bytes, { stream: bytes !== undefined });
    if (!text.includes("\ufffd")) return encoder.encode(text);
    // ISO-2022-JP cannot spell U+FFFD, so each is an error. It goes on as 0xFF: invalid in UTF-8.
    const parts = text.split("\ufffd").map((part) => [0xff, ...encoder.encode(part)]);
    return Uint8Array.from(parts.flat().slice(1));
  }
}
