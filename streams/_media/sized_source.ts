/** A source of this library's own, which knows about how long it is and keeps no array it is given. */
export abstract class SizedSource {
  /** The size in bytes when it was opened. */
  declare readonly size: number;

  constructor(size: number) {
    this.size = size;
  }

  abstract readSync(p: Uint8Array): number | null;
}
