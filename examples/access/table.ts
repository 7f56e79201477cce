export interface Row {
  readonly key: string;
  requests: number;
}

const SLOTS = 1 << 14;

/** The requests for each key. */
export class Table {
  readonly #rows = new Map<string, Row>();
  /** The latest row for each hash. A `Map` hashes a new string slowly: a fifth of the report's time. */
  readonly #latest = new Array<Row | undefined>(SLOTS).fill(undefined);

  count(key: string): void {
    const slot = hash(key) & (SLOTS - 1);
    const latest = this.#latest[slot];
    if (latest !== undefined && latest.key === key) latest.requests++;
    else (this.#latest[slot] = this.#rowOf(key)).requests++;
  }

  rows(): Row[] {
    return [...this.#rows.values()];
  }

  #rowOf(key: string): Row {
    let row = this.#rows.get(key);
    if (row === undefined) {
      // A slice keeps its neighbours in memory, so a key that stays is copied.
      row = { key: structuredClone(key), requests: 0 };
      this.#rows.set(row.key, row);
    }
    return row;
  }
}

/** Paths and addresses differ most at their ends. */
function hash(key: string): number {
  let hash = key.length;
  for (let i = Math.max(0, key.length - 6); i < key.length; i++) {
    hash = Math.imul(hash, 31) + key.charCodeAt(i) | 0;
  }
  return hash;
}
