// Ten clients send lines in batches to an echo server, and wait for each batch to come back. Both
// ends are in this process and use the same API. The answer is the total length of the echoes.

import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { createInterface } from "node:readline";
import { IpStream, IpStreamServer } from "../mod.ts";
import type { Job } from "./race.ts";

const LINE = "SET some:key a value of ordinary length";
const HOST = "127.0.0.1";

async function sumOfClients(client: () => Promise<number>): Promise<number> {
  return (await Promise.all(Array.from({ length: 10 }, client))).reduce((a, b) => a + b);
}

async function ours(batches: number, size: number): Promise<number> {
  using server = new IpStreamServer({ timeout: 60_000 });
  server.bind(HOST, 0);
  const echo = async (): Promise<void> => {
    await using peer = (await server.serve())!;
    for await (const line of peer.lines()) await peer.putLine(line);
  };
  return await sumOfClients(async () => {
    const echoing = echo();
    await using client = await new IpStream(HOST, server.address().port, { timeout: 60_000 })
      .open();
    let total = 0;
    for (let batch = 0; batch < batches; batch++) {
      await client.put((LINE + "\n").repeat(size));
      for (let i = 0; i < size; i++) total += (await client.line()).length;
    }
    await client.closeWrite();
    await echoing;
    return total;
  });
}

async function node(batches: number, size: number): Promise<number> {
  const server = createServer({ noDelay: true }, (peer) => {
    createInterface({ input: peer }).on("line", (line) => peer.write(line + "\n"));
  });
  await once(server.listen(0, HOST), "listening");
  const sum = await sumOfClients(async () => {
    const client = connect({
      host: HOST,
      port: (server.address() as AddressInfo).port,
      noDelay: true,
    });
    let [lines, total] = [0, 0];
    createInterface({ input: client }).on("line", (line) => {
      total += line.length;
      if (++lines === batches * size) client.end();
      else if (lines % size === 0) client.write((LINE + "\n").repeat(size));
    });
    client.write((LINE + "\n").repeat(size));
    await once(client, "close");
    return total;
  });
  server.close();
  return sum;
}

function job(name: string, target: number, batches: number, size: number): Job {
  const peers = { "node:net and node:readline": () => node(batches, size) };
  return { name, target, ours: () => ours(batches, size), peers };
}

export const tcpJobs: Job[] = [
  job("TCP echo, one line at a time", 1, 2000, 1),
  job("TCP echo, 100 lines pipelined", 2, 100, 100),
];
