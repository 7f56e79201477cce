/** What keeps a process with Node's API alive. */
interface Handle {
  ref(): unknown;
  unref(): unknown;
}

/**
 * What a socket of Node's pushes, for a caller that pulls one item at a time. As on Deno, only a
 * pending `next()` keeps the process alive.
 */
export class Pushed<Item> {
  readonly #handle: Handle;
  readonly #weigh: (item: Item) => number;
  readonly #items: Item[] = [];
  /** The weight that may still be added. */
  #room: number;
  /** The first failure that came while nobody waited. It is told after the items. */
  #failure: { error: unknown } | undefined;
  #waiter: { resolve(item: Item): void; reject(error: unknown): void } | undefined;
  #isRef = true;
  #isClosed = false;

  /** The items that wait may weigh `most` together. */
  constructor(handle: Handle, most: number, weigh: (item: Item) => number) {
    this.#handle = handle;
    this.#room = most;
    this.#weigh = weigh;
    handle.unref();
  }

  /** Returns false if there is no room for `item`, which is then the caller's to drop. */
  push(item: Item): boolean {
    if (this.#waiter !== undefined) return (this.#takeWaiter()!.resolve(item), true);
    const weight = this.#weigh(item);
    if (this.#isClosed || weight > this.#room) return false;
    this.#room -= weight;
    this.#items.push(item);
    return true;
  }

  /** Fails one `next()`. */
  fail(error: unknown): void {
    if (this.#waiter === undefined) this.#failure ??= { error };
    else this.#takeWaiter()!.reject(error);
  }

  next(): Promise<Item> {
    if (this.#items.length > 0) {
      const item = this.#items.shift()!;
      this.#room += this.#weigh(item);
      return Promise.resolve(item);
    }
    const failure = this.#failure;
    if (failure === undefined) return this.#wait();
    if (!this.#isClosed) this.#failure = undefined;
    return Promise.reject(failure.error);
  }

  ref(): void {
    this.#isRef = true;
    if (this.#waiter !== undefined) this.#handle.ref();
  }

  unref(): void {
    this.#isRef = false;
    if (this.#waiter !== undefined) this.#handle.unref();
  }

  /** Fails every `next()` from now on, and returns the items that nobody took. */
  close(): Item[] {
    const error = Object.assign(new Error("The socket is closed"), { code: "EBADF" });
    [this.#isClosed, this.#failure] = [true, { error }];
    this.#takeWaiter()?.reject(error);
    return this.#items.splice(0);
  }

  #wait(): Promise<Item> {
    if (this.#isRef) this.#handle.ref();
    return new Promise((resolve, reject) => this.#waiter = { resolve, reject });
  }

  #takeWaiter(): { resolve(item: Item): void; reject(error: unknown): void } | undefined {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    this.#handle.unref();
    return waiter;
  }
}
