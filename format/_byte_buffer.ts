const encoder = new TextEncoder();

/** Up to this length, a loop copies faster than a call into the runtime. */
const SHORT = 48;

/** A growing run of bytes that text and numbers are rendered into. Text is stored as UTF-8. */
export class ByteBuffer {
  bytes: Uint8Array<ArrayBuffer>;
  length = 0;

  constructor(capacity: number = 64) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `count` more bytes, and returns the storage. */
  reserve(count: number): Uint8Array<ArrayBuffer> {
    if (this.length + count > this.bytes.length) {
      const grown = new Uint8Array(Math.max(this.length + count, this.bytes.length * 2));
      grown.set(this.view());
      this.bytes = grown;
    }
    return this.bytes;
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
    this.reserve(data.length).set(data, this.length);
    this.length += data.length;
  }

  /** Appends `text`. Short ASCII is copied directly: it is the same in every output encoding. */
  putText(text: string): void {
    const count = text.length;
    if (count > SHORT) return this.encode(text);
    const bytes = this.reserve(count);
    const at = this.length;
    for (let i = 0; i < count; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return this.encode(text);
      bytes[at + i] = code;
    }
    this.length = at + count;
  }

  /** Appends any text. A subclass overrides this to store another encoding. */
  protected encode(text: string): void {
    // One byte a unit is the usual need; three is the most.
    for (let perUnit = 1; text !== ""; perUnit = 3) {
      const room = this.reserve(text.length * perUnit).subarray(this.length);
      const { read, written } = encoder.encodeInto(text, room);
      this.length += written;
      text = text.slice(read);
    }
  }
}
