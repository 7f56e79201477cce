/** For each port or path, what this process must finish there before it can be relied on. */
export class Unsettled<Key> {
  readonly #work = new Map<Key, Promise<void>>();

  /** Present while there is such work. It never rejects. */
  get(key: Key): Promise<void> | undefined {
    return this.#work.get(key);
  }

  add(key: Key, work: Promise<unknown>): void {
    const done = Promise.allSettled([this.#work.get(key), work]).then(() => {
      if (this.#work.get(key) === done) this.#work.delete(key);
    });
    this.#work.set(key, done);
  }
}
