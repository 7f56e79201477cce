// Sends commands to the key-value server and prints the answers: each argument after the port is
// one, or else each line of standard input.
//
//   deno run --allow-net=127.0.0.1 examples/kv_client.ts PORT ["SET key value" ...]

import { IpStream, perr, pin, pout } from "../mod.ts";

const [port, ...commands] = Deno.args;
try {
  await using server = await new IpStream("127.0.0.1", Number(port), { timeout: 5000 }).open();
  for (const command of commands.length > 0 ? commands : pin.lines()) {
    await server.putLine(command);
    if (await server.atEof()) break;
    pout.putLine(await server.line());
  }
} catch (error) {
  perr.putf("kv_client: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
