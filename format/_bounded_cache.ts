const MAX_ENTRIES = 512;
const MAX_CHARS = 128 * 1024;

/**
 * Remembers what was parsed from a string. It starts afresh when it is full, so a program with
 * endless distinct strings does not grow.
 */
export class BoundedCache<T> {
  readonly #parse: (text: string) => T;
  readonly #entries = new Map<string, T>();
  #chars = 0;

  constructor(parse: (text: string) => T) {
    this.#parse = parse;
  }

  get(text: string): T {
    return this.#entries.get(text) ?? this.#add(text);
  }

  #add(text: string): T {
    if (text.length > MAX_CHARS) return this.#parse(text);
    // A property name is interned: it matches a literal by identity, and is never a slice that
    // keeps a larger string alive.
    const key = Object.keys({ __proto__: null, [text]: true })[0]!;
    const value = this.#parse(key);
    if (this.#entries.size >= MAX_ENTRIES || this.#chars + key.length > MAX_CHARS) {
      this.#entries.clear();
      this.#chars = 0;
    }
    this.#entries.set(key, value);
    this.#chars += key.length;
    return value;
  }
}
