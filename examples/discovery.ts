// Finds a service by broadcast. UDP may lose the question or the answer, so `find` asks again, and
// waits twice as long each time.
//
//   deno run --allow-net --unstable-net examples/discovery.ts offer NAME [PORT]
//   deno run --allow-net --unstable-net examples/discovery.ts find NAME [PORT [ADDRESS]]

import { ipbcast, IpMessage, IpMessageServer, perr, pout, PString } from "../mod.ts";

const [command, name, port = "45454", address = ipbcast] = Deno.args;

async function offer(): Promise<void> {
  using server = new IpMessageServer({ reuseAddress: true });
  server.bindAll(Number(port));
  await server.ready;
  pout.putf("Offering %s on port %d\n", name, server.address().port);
  for await (const { data, reply } of server) {
    if (!new PString(data).equals(`WHO ${name}`)) continue;
    await reply(`HERE ${name}`).catch((error) => perr.putLine(error.message));
  }
}

async function find(): Promise<void> {
  using client = new IpMessage(address, Number(port));
  for (let wait = 100; wait <= 1600; wait *= 2) {
    await client.send(`WHO ${name}`);
    const deadline = performance.now() + wait;
    for (
      let left = wait;
      left > 0 && await client.waitFor(left);
      left = deadline - performance.now()
    ) {
      const { data, ip, port } = await client.receiveFrom();
      if (new PString(data).equals(`HERE ${name}`)) {
        return pout.putf("%s is at %a:%d\n", name, ip, port);
      }
    }
    perr.putf("No answer in %d ms\n", wait);
  }
  Deno.exitCode = 1;
}

if (command === "offer" && name) await offer();
else if (command === "find" && name) await find();
else {
  perr.putLine("usage: discovery offer NAME [PORT] | discovery find NAME [PORT [ADDRESS]]");
  Deno.exitCode = 2;
}
