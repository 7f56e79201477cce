import { sprintf } from "../../format/mod.ts";
import type { Entry } from "./entry.ts";
import { type Row, Table } from "./table.ts";

const NO_STATUS = 1000;

/** The counts of all logs. It grows with the paths and clients, and not with the lines. */
export class Tally {
  requests = 0;
  readonly #byStatus = new Float64Array(NO_STATUS + 1);
  readonly byPath = new Table();
  readonly byClient = new Table();
  // A number is quicker to add to than a bigint, but exact only so far.
  #bytes = 0;
  #manyBytes = 0n;

  get bytes(): bigint {
    return BigInt(this.#bytes) + this.#manyBytes;
  }

  statuses(): Row[] {
    const label = (status: number): string => status === NO_STATUS ? "-" : sprintf("%03d", status);
    return [...this.#byStatus.entries()].filter(([, requests]) => requests > 0)
      .map(([status, requests]) => ({ key: label(status), requests }));
  }

  add({ client, path, status, size }: Entry): void {
    this.requests++;
    if (typeof size === "number" && this.#bytes < 2 ** 52) this.#bytes += size;
    else this.#manyBytes += BigInt(size);
    this.#byStatus[status === "-" ? NO_STATUS : status]!++;
    this.byPath.count(path);
    this.byClient.count(client);
  }
}
