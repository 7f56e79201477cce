// Sends commands to the key-value server and prints the answers: each argument after the port is
// one, or else each line of standard input.
//
//   deno run --allow-net=127.0.0.1 examples/kv_client.ts PORT ["SET key value" ...]

import { IpStream, pin, pout, runTool } from "../mod.ts";

const [port, ...commands] = Deno.args;
await runTool(async () => {
  await using server = await new IpStream("127.0.0.1", Number(port), { timeout: 5000 }).open();
  for (const command of commands.length > 0 ? commands : pin.lines()) {
    await server.putLine(command);
    if (await server.atEof()) break;
    pout.putLine(await server.line());
  }
});
