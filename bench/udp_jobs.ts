// Round trips of 64 bytes. Both ends are in this process and use the same API. The answer is the
// number of bytes that came back.

import { createSocket } from "node:dgram";
import { once } from "node:events";
import { IpMessage, IpMessageServer } from "../mod.ts";
import type { Job } from "./race.ts";

const TRIPS = 20_000;
const PAYLOAD = new Uint8Array(64);
const hostname = "127.0.0.1";

async function ours(): Promise<number> {
  using server = new IpMessageServer();
  server.bind(hostname, 0);
  using client = new IpMessage(hostname, server.address().port);
  const echo = async (buf: Uint8Array): Promise<void> => {
    for (let i = 0; i < TRIPS; i++) await server.send(buf, await server.receive(buf));
  };
  const echoing = echo(new Uint8Array(2048));
  let total = 0;
  for (let i = 0, buf = new Uint8Array(2048); i < TRIPS; i++) {
    await client.send(PAYLOAD);
    total += await client.receive(buf);
  }
  await echoing;
  return total;
}

async function raw(): Promise<number> {
  const [server, client] = [0, 0].map((port) =>
    Deno.listenDatagram({ transport: "udp", hostname, port })
  );
  const echo = async (buf: Uint8Array): Promise<void> => {
    for (let i = 0; i < TRIPS; i++) await server!.send(...await server!.receive(buf));
  };
  const echoing = echo(new Uint8Array(2048));
  let total = 0;
  for (let i = 0, buf = new Uint8Array(2048); i < TRIPS; i++) {
    await client!.send(PAYLOAD, server!.addr);
    total += (await client!.receive(buf))[0].length;
  }
  await echoing;
  server!.close();
  client!.close();
  return total;
}

async function dgram(): Promise<number> {
  const [server, client] = [createSocket("udp4"), createSocket("udp4")];
  server.on("message", (data, from) => server.send(data, from.port, from.address));
  await once(server.bind(0, hostname), "listening");
  const { port } = server.address();
  let [trips, total] = [0, 0];
  client.on("message", (data) => {
    total += data.length;
    if (++trips < TRIPS) client.send(PAYLOAD, port, hostname);
    else client.close();
  });
  client.send(PAYLOAD, port, hostname);
  await once(client, "close");
  server.close();
  return total;
}

export const udpJobs: Job[] = [
  {
    name: "UDP round trips, against raw Deno",
    target: 0.75,
    ours,
    peers: { "Deno.listenDatagram": raw },
  },
  { name: "UDP round trips, against Node's API", target: 2, ours, peers: { "node:dgram": dgram } },
];
