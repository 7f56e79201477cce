export interface Row {
  readonly key: string;
  requests: number;
}

const SLOTS = 1 << 12;
/** The longest key that is hashed here. Longer ones often differ only in their middle. */
const SHORT = 16;

/** The requests for each key. */
export class Table {
  readonly #rows = new Map<string, Row>();
  /** The latest row for each hash. With the `Map` alone, the report takes a quarter longer. */
  readonly #latest = new Array<Row | undefined>(SLOTS).fill(undefined);

  count(key: string): void {
    (key.length > SHORT ? this.#rowOf(key) : this.#latestRowOf(key)).requests++;
  }

  /** The `count` rows with the most requests. Sorting all would take long, with many keys. */
  top(count: number): Row[] {
    const top: Row[] = [];
    for (const row of this.#rows.values()) {
      if (top.length === count && byRank(row, top[count - 1]!) > 0) continue;
      top.push(row);
      top.sort(byRank).splice(count);
    }
    return top;
  }

  #latestRowOf(key: string): Row {
    const slot = slotOf(key);
    const latest = this.#latest[slot];
    if (latest !== undefined && latest.key === key) return latest;
    return this.#latest[slot] = this.#rowOf(key);
  }

  #rowOf(key: string): Row {
    let row = this.#rows.get(key);
    if (row === undefined) {
      // A slice keeps its neighbours in memory, so a key that stays is copied: in an older Deno by
      // this call, and in a newer one by the `Map`.
      row = { key: structuredClone(key), requests: 0 };
      this.#rows.set(row.key, row);
    }
    return row;
  }
}

export function byKey(a: Row, b: Row): number {
  return a.key < b.key ? -1 : 1;
}

function byRank(a: Row, b: Row): number {
  return b.requests - a.requests || byKey(a, b);
}

/** Short paths and addresses differ most at their ends. */
function slotOf(key: string): number {
  let hash = key.length;
  for (let i = Math.max(0, key.length - 4); i < key.length; i++) {
    hash = Math.imul(hash, 31) + key.charCodeAt(i) | 0;
  }
  return hash & (SLOTS - 1);
}
