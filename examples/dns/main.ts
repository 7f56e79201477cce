// Asks a name server over UDP, and prints its answers. The type is A unless another is given.
//
//   deno run --allow-net --unstable-net examples/dns/main.ts SERVER PORT NAME [TYPE]

import { pout, runTool, StreamError } from "../../mod.ts";
import { TYPES } from "./messages.ts";
import { query } from "./query.ts";

const types = Object.entries(TYPES);
const [host, port, name, wanted = "A"] = Deno.args;
await runTool(async () => {
  if (!host || !name) throw new StreamError("EINVAL", "Give a server, its port and a name");
  const [, code] = types.find(([label]) => label === wanted.toUpperCase()) ?? [];
  if (code === undefined) {
    throw new StreamError("EINVAL", `The type is one of ${Object.keys(TYPES).join(" ")}`);
  }
  for (const answer of await query({ host, port: Number(port), timeout: 5000 }, name, code)) {
    const [type = `TYPE${answer.type}`] = types.find(([, code]) => code === answer.type) ?? [];
    pout.putf("%-24s %6d %-5s %s\n", `${answer.name}.`, answer.ttl, type, answer.data);
  }
}, { name: "dns" });
