import { sprintf } from "../../format/mod.ts";
import type { Entry } from "./entry.ts";
import { type Row, Table } from "./table.ts";

/** The counts of all logs. It grows with the paths and clients, and not with the lines. */
export class Tally {
  requests = 0;
  readonly #byStatus = new Map<Entry["status"], Row>();
  readonly byPath = new Table();
  readonly byClient = new Table();
  // A number is exact only so far, but to add every size to a bigint would take a tenth longer.
  #bytes = 0;
  #manyBytes = 0n;

  get bytes(): bigint {
    return BigInt(this.#bytes) + this.#manyBytes;
  }

  statuses(): Row[] {
    return [...this.#byStatus.values()];
  }

  add({ client, path, status, size }: Entry): void {
    this.requests++;
    if (typeof size === "number" && this.#bytes < 2 ** 52) this.#bytes += size;
    else this.#manyBytes += BigInt(size);
    this.#rowOf(status).requests++;
    this.byPath.count(path);
    this.byClient.count(client);
  }

  #rowOf(status: Entry["status"]): Row {
    let row = this.#byStatus.get(status);
    if (row === undefined) {
      row = { key: typeof status === "number" ? sprintf("%03d", status) : status, requests: 0 };
      this.#byStatus.set(status, row);
    }
    return row;
  }
}
