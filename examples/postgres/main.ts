// Runs a query on PostgreSQL, and prints each row as JSON. PGPASSWORD and PGDATABASE are used if
// they are set. With PGSSLROOTCERT, an issuer's file or "system", the connection must be TLS.
//
//   deno run --allow-net --allow-env --allow-read examples/postgres/main.ts \
//     HOST PORT USER 'select $1::int + 1 as next' 41

import { perr, pout } from "../../mod.ts";
import { Postgres } from "./postgres.ts";

const [host, port, user, sql, ...parameters] = Deno.args;
try {
  if (!host || !user || !sql) throw new Error("Give a host, a port, a user and a query");
  const issuer = Deno.env.get("PGSSLROOTCERT");
  const caCerts = issuer && issuer !== "system" ? [Deno.readTextFileSync(issuer)] : [];
  await using database = await Postgres.connect(host, Number(port), {
    user,
    password: Deno.env.get("PGPASSWORD"),
    database: Deno.env.get("PGDATABASE"),
    tls: issuer ? { caCerts } : undefined,
  });
  const results = await database.query(sql, parameters.length > 0 ? parameters : undefined);
  for (const { columns, rows, tag } of results) {
    if (columns.length > 0) pout.putLine(JSON.stringify(columns));
    for (const row of rows) pout.putLine(JSON.stringify(row));
    pout.putLine(tag);
  }
} catch (error) {
  perr.putf("postgres: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
