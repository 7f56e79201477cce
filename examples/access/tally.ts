import type { Entry } from "./entry.ts";
import { Table } from "./table.ts";

/** The counts of all logs. It grows with the paths and clients, and not with the lines. */
export class Tally {
  requests = 0;
  readonly byStatus = new Map<Entry["status"], { requests: number }>();
  readonly byPath = new Table();
  readonly byClient = new Table();
  // A number is quicker to add to than a bigint, but exact only so far.
  #bytes = 0;
  #manyBytes = 0n;

  get bytes(): bigint {
    return BigInt(this.#bytes) + this.#manyBytes;
  }

  add({ client, path, status, size }: Entry): void {
    this.requests++;
    if (typeof size === "number" && this.#bytes < 2 ** 52) this.#bytes += size;
    else this.#manyBytes += BigInt(size);
    const row = this.byStatus.get(status);
    if (row !== undefined) row.requests++;
    else this.byStatus.set(status, { requests: 1 });
    this.byPath.count(path);
    this.byClient.count(client);
  }
}
