// Runs a query on PostgreSQL, and prints each row as JSON. PGPASSWORD and PGDATABASE are used if
// they are set. With PGSSLROOTCERT, an issuer's file or "system", the connection must be TLS.
// A row may have 16 MiB, unless `--limit BYTES` stands before the host.
//
//   deno run --allow-net --allow-env --allow-read examples/postgres/main.ts \
//     HOST PORT USER 'select $1::int + 1 as next' 41

import { perr, pout, StreamError } from "../../mod.ts";
import { Postgres } from "./postgres.ts";

/** Takes `--limit BYTES` or `--limit=BYTES` off the start of `args`, and gives the number. */
function takeLimit(args: string[]): number | undefined {
  if (!/^--limit(?:=|$)/.test(args[0] ?? "")) return undefined;
  const bytes = args.shift()!.slice("--limit=".length) || args.shift() || "";
  if (!/^[1-9]\d*$/.test(bytes)) throw new Error("Give --limit a number of bytes");
  return Number(bytes);
}

try {
  const args = [...Deno.args];
  const limit = takeLimit(args);
  const [host, port, user, sql, ...parameters] = args;
  if (!host || !user || !sql) throw new Error("Give a host, a port, a user and a query");
  const issuer = Deno.env.get("PGSSLROOTCERT");
  const caCerts = issuer && issuer !== "system" ? [Deno.readTextFileSync(issuer)] : [];
  const login = {
    user,
    password: Deno.env.get("PGPASSWORD"),
    database: Deno.env.get("PGDATABASE"),
    tls: issuer ? { caCerts } : undefined,
  };
  await using database = await Postgres.connect(host, Number(port), login, undefined, limit);
  const results = await database.query(sql, parameters.length > 0 ? parameters : undefined);
  for (const { columns, rows, tag } of results) {
    if (columns.length > 0) pout.putLine(JSON.stringify(columns));
    for (const row of rows) pout.putLine(JSON.stringify(row));
    pout.putLine(tag);
  }
} catch (error) {
  perr.putf("postgres: %s\n", (error as Error).message);
  if (error instanceof StreamError && error.code === "ERANGE") {
    perr.putLine("postgres: To read a larger row, give --limit BYTES before the host");
  }
  Deno.exitCode = 1;
}
