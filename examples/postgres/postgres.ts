import { IpStream, StreamError } from "../../mod.ts";
import { type Login, logIn } from "./log_in.ts";
import { message, type PostgresError, put, putQuery, type Value } from "./messages.ts";

/** What one statement gave. Its `tag` is the server's summary, such as `"INSERT 0 2"`. */
export interface Result {
  columns: string[];
  rows: Value[][];
  tag: string;
}

/** A connection to PostgreSQL. */
export class Postgres implements AsyncDisposable {
  readonly #socket: IpStream;
  #latest: Promise<unknown> = Promise.resolve();

  private constructor(socket: IpStream) {
    this.#socket = socket;
  }

  /**
   * Connects and logs in. Each message from the server, such as a row, may take `timeout`
   * milliseconds and have `limit` bytes. A larger one is `ERANGE`, and closes the connection.
   */
  static async connect(
    host: string,
    port: number,
    login: Login,
    timeout: number = 30_000,
    limit: number = 16 * 1024 * 1024,
  ): Promise<Postgres> {
    const socket = await new IpStream(host, port, { binary: true, timeout, limit }).open();
    const client = new Postgres(socket);
    try {
      await logIn(socket, login);
      await client.#results();
      return client;
    } catch (error) {
      await socket.cancel();
      throw error;
    }
  }

  /**
   * Runs the statements in `sql`; or one, with `parameters` for `$1`, `$2` and so on. Queries that
   * overlap take turns. After a `PostgresError` the connection goes on, unless the server ends it.
   */
  query(sql: string, parameters?: Value[]): Promise<Result[]> {
    const results = this.#latest.then(async () => {
      await this.#socket.putMessage((out) => putQuery(out, sql, parameters));
      return await this.#results();
    });
    this.#latest = results.catch(() => {});
    return results;
  }

  /** Waits for the queries, says goodbye and closes. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.#latest;
    // The goodbye is a courtesy, and the connection may be gone.
    await this.#socket.putMessage((out) => put(out, "X", "")).catch(() => {});
    await this.#socket.close();
  }

  /** Reads until the server is ready for the next query. */
  async #results(): Promise<Result[]> {
    const results: Result[] = [];
    let columns: string[] = [], rows: Value[][] = [];
    let refusal: PostgresError | undefined;
    try {
      while (true) {
        const next = await this.#socket.parse(message);
        if (next.kind === "ready") break;
        if (next.kind === "copy") {
          throw new StreamError("ENOTSUP", "COPY to or from the client is not supported");
        }
        if (next.kind === "error") refusal = next.error;
        if (next.kind === "columns") columns = next.names;
        if (next.kind === "row") rows.push(next.values);
        if (next.kind === "done") {
          results.push({ columns, rows, tag: next.tag });
          [columns, rows] = [[], []];
        }
      }
    } catch (error) {
      // The rest may still come, and must not be taken for the answer to the next query.
      await this.#socket.cancel();
      throw refusal ?? error;
    }
    if (refusal !== undefined) throw refusal;
    return results;
  }
}
