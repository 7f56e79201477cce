/** The limit for a small call: a buffer and a position, with no check but for the end. */
export class BareReader implements Disposable {
  readonly #file: Deno.FsFile;
  readonly #bytes = new Uint8Array(256 * 1024);
  readonly #view = new DataView(this.#bytes.buffer);
  #pos = 0;
  #end = 0;

  constructor(path: string) {
    this.#file = Deno.openSync(path);
  }

  get eof(): boolean {
    return this.#pos === this.#end && !this.#fill();
  }

  /** It takes each byte for a character. */
  get(): string {
    return this.eof ? "\0" : String.fromCharCode(this.#bytes[this.#pos++]!);
  }

  getByte(): number {
    return this.eof ? -1 : this.#bytes[this.#pos++]!;
  }

  read(buf: Uint8Array, count: number): number {
    if (this.#pos + count > this.#end) this.#fill();
    const [bytes, pos] = [this.#bytes, this.#pos];
    count = Math.min(count, this.#end - pos);
    for (let i = 0; i < count; i++) buf[i] = bytes[pos + i]!;
    this.#pos = pos + count;
    return count;
  }

  readU32be(): number {
    if (this.#pos + 4 > this.#end) this.#fill();
    return this.#view.getUint32((this.#pos += 4) - 4);
  }

  /** It knows only LF, and needs one at the end. */
  lineBytes(): Uint8Array {
    const at = this.#bytes.indexOf(10, this.#pos);
    if (at < 0 || at >= this.#end) return this.#fill() ? this.lineBytes() : new Uint8Array(0);
    return this.#bytes.slice(this.#pos, (this.#pos = at + 1) - 1);
  }

  [Symbol.dispose](): void {
    this.#file.close();
  }

  #fill(): boolean {
    this.#bytes.copyWithin(0, this.#pos, this.#end);
    this.#end -= this.#pos;
    this.#pos = 0;
    const count = this.#file.readSync(this.#bytes.subarray(this.#end)) ?? 0;
    this.#end += count;
    return count > 0;
  }
}
