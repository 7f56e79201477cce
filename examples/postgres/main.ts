// Runs a query on PostgreSQL, and prints each row as JSON. PGPASSWORD and PGDATABASE are used if
// they are set. A row may have 16 MiB, unless `--limit BYTES` stands before the host.
//
// With TLS_EXTRA_CA, the connection must be TLS. It names a file of issuers to trust besides
// the runtime's default ones, or is "none". The program stops if a setting of libpq would make
// `psql` refuse some servers. For example, PGSSLROOTCERT names the only issuers to trust.
//
//   deno run --allow-net --allow-env --allow-read examples/postgres/main.ts \
//     HOST PORT USER 'select $1::int + 1 as next' 41

import { InFile, pout, runTool, StreamError, type TlsOptions } from "../../mod.ts";
import { PostgresError } from "./messages.ts";
import { Postgres } from "./postgres.ts";

/** The settings that limit which servers libpq accepts, each with its values that set no limit. */
const NOT_HANDLED: Record<string, string[]> = {
  PGSSLROOTCERT: [],
  PGSSLMODE: ["disable", "allow", "prefer"],
  PGREQUIRESSL: ["0"],
  PGSSLCRL: [],
  PGSSLCRLDIR: [],
  PGSSLCERTMODE: ["disable", "allow"],
  PGSSLMINPROTOCOLVERSION: ["TLSv1", "TLSv1.1", "TLSv1.2"],
  PGCHANNELBINDING: ["disable", "prefer"],
  PGGSSENCMODE: ["disable", "prefer"],
  PGREQUIREAUTH: [],
  PGTARGETSESSIONATTRS: ["any"],
  PGSERVICE: [],
};

/** Gives the options for TLS from the environment, or `undefined` for a plain connection. */
function tlsOptions(): TlsOptions | undefined {
  for (const [name, harmless] of Object.entries(NOT_HANDLED)) {
    const value = Deno.env.get(name);
    if (!value || harmless.includes(value)) continue;
    throw new StreamError(
      "ENOTSUP",
      `${name} is not handled, so a server that psql refuses could be accepted. Unset it. ` +
        'For TLS, set TLS_EXTRA_CA to a file of issuers to add to the default ones, or "none"',
    );
  }
  const path = Deno.env.get("TLS_EXTRA_CA");
  if (!path) return undefined;
  return { caCerts: path === "none" ? [] : [new InFile(path).use((file) => file.readAllText())] };
}

/** Takes `--limit BYTES` or `--limit=BYTES` off the start of `args`, and gives the number. */
function takeLimit(args: string[]): number | undefined {
  if (!/^--limit(?:=|$)/.test(args[0] ?? "")) return undefined;
  const bytes = args.shift()!.slice("--limit=".length) || args.shift() || "";
  if (!/^[1-9]\d*$/.test(bytes)) throw new StreamError("EINVAL", "Give --limit a number of bytes");
  return Number(bytes);
}

async function main(): Promise<void> {
  const args = [...Deno.args];
  const limit = takeLimit(args);
  const [host, port, user, sql, ...parameters] = args;
  if (!host || !user || !sql) {
    throw new StreamError("EINVAL", "Give a host, a port, a user and a query");
  }
  const login = {
    user,
    password: Deno.env.get("PGPASSWORD"),
    database: Deno.env.get("PGDATABASE"),
    tls: tlsOptions(),
  };
  await using database = await Postgres.connect(host, Number(port), login, undefined, limit);
  const results = await database.query(sql, parameters.length > 0 ? parameters : undefined);
  for (const { columns, rows, tag } of results) {
    if (columns.length > 0) pout.putLine(JSON.stringify(columns));
    for (const row of rows) pout.putLine(JSON.stringify(row));
    pout.putLine(tag);
  }
}

await runTool(() =>
  main().catch((error) => {
    if (error instanceof PostgresError) throw new StreamError("EPROTO", error.message);
    const advice = "To read a larger row, give --limit BYTES before the host";
    if (error.code === "ERANGE") error.message += `. ${advice}`;
    throw error;
  }), { name: "postgres" });
