const encoder = /* @__PURE__ */ new TextEncoder();

/** Up to this length, a loop copies faster than a call into the runtime. */
export const SHORT = 48;

/**
 * A growing run of bytes that text and numbers are rendered into. It has no subclasses, so the
 * renderer sees one shape and stays fast in a program that uses both `sprintf` and `putf`.
 */
export class ByteBuffer {
  bytes: Uint8Array<ArrayBuffer>;
  length = 0;
  readonly #putWide: ((text: string) => void) | undefined;
  readonly #putRaw: ((data: Uint8Array) => void) | undefined;

  /**
   * `putWide` takes the text that is not short ASCII, which by default is stored as UTF-8. `putRaw`
   * takes what `putBytes` would store.
   */
  constructor(
    capacity: number = 64,
    putWide?: (text: string) => void,
    putRaw?: (data: Uint8Array) => void,
  ) {
    this.bytes = new Uint8Array(capacity);
    this.#putWide = putWide;
    this.#putRaw = putRaw;
  }

  /** Makes room for `count` more bytes, and returns the storage. */
  reserve(count: number): Uint8Array<ArrayBuffer> {
    const { bytes } = this;
    return this.length + count <= bytes.length ? bytes : this.#grow(count);
  }

  /** The content, not copied. */
  view(): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(0, this.length);
  }

  putByte(byte: number): void {
    this.reserve(1)[this.length++] = byte;
  }

  /** Appends `count` copies of `byte`; none if `count` is negative. */
  repeat(byte: number, count: number): void {
    if (count <= 0) return;
    const bytes = this.reserve(count);
    const end = this.length + count;
    if (count > SHORT) bytes.fill(byte, this.length, end);
    else for (let at = this.length; at < end; at++) bytes[at] = byte;
    this.length = end;
  }

  putBytes(data: Uint8Array): void {
    if (this.#putRaw !== undefined) return this.#putRaw(data);
    this.reserve(data.length).set(data, this.length);
    this.length += data.length;
  }

  putText(text: string): void {
    if (this.#putAscii(text)) return;
    if (this.#putWide === undefined) this.putUtf8(text);
    else this.#putWide(text);
  }

  /** Appends `text` if it is short ASCII, and tells whether it did. */
  #putAscii(text: string): boolean {
    const count = text.length;
    if (count > SHORT) return false;
    const bytes = this.reserve(count);
    const at = this.length;
    for (let i = 0; i < count; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return false;
      bytes[at + i] = code;
    }
    this.length = at + count;
    return true;
  }

  /** Appends `text` as UTF-8. Half a surrogate pair becomes U+FFFD. */
  putUtf8(text: string): void {
    if (text.length <= SHORT) return this.#putShortUtf8(text);
    // A UTF-16 unit usually takes one byte of UTF-8, and at most three.
    for (let perUnit = 1; text !== ""; perUnit = 3) {
      const room = this.reserve(text.length * perUnit).subarray(this.length);
      const { read, written } = encoder.encodeInto(text, room);
      // The runtime gives a float, which would make the engine keep every `length` as one.
      this.length += written | 0;
      text = text.slice(read);
    }
  }

  #putShortUtf8(text: string): void {
    const bytes = this.reserve(3 * text.length);
    let at = this.length;
    for (let i = 0; i < text.length; i++) {
      let code = text.charCodeAt(i);
      if (code >= 0xd800 && code <= 0xdfff) {
        code = text.codePointAt(i)!;
        if (code > 0xffff) i++;
        else code = 0xfffd;
      }
      at = storeUtf8(bytes, at, code);
    }
    this.length = at;
  }

  #grow(count: number): Uint8Array<ArrayBuffer> {
    const grown = new Uint8Array(Math.max(this.length + count, this.bytes.length * 2));
    grown.set(this.view());
    return this.bytes = grown;
  }
}

/** Stores the code point `code` at `at`, and returns its end. */
function storeUtf8(bytes: Uint8Array, at: number, code: number): number {
  if (code < 0x80) {
    bytes[at] = code;
    return at + 1;
  }
  if (code < 0x800) bytes[at++] = 0xc0 | code >> 6;
  else {
    if (code < 0x10000) bytes[at++] = 0xe0 | code >> 12;
    else {
      bytes[at++] = 0xf0 | code >> 18;
      bytes[at++] = 0x80 | code >> 12 & 0x3f;
    }
    bytes[at++] = 0x80 | code >> 6 & 0x3f;
  }
  bytes[at] = 0x80 | code & 0x3f;
  return at + 1;
}
