// The part of the Node benchmarks that runs on Node, from a bundle: a server, or UDP round trips.
//
//   node_program.js KIND
//
// It prints its port, or 0 for UDP. For each byte on standard input it prints its processor time in
// microseconds: for a server the time so far, and for UDP that of one round trip.

import type { Buffer } from "node:buffer";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import RedisParser from "redis-parser";
import { IpMessage, IpMessageServer, IpStreamServer } from "../mod.ts";
import { type Reply, strictReply } from "./parse_jobs.ts";

const HOST = "127.0.0.1", TRIPS = 20_000, PAYLOAD = new Uint8Array(64);
const store = new Map<Reply, Reply>();

function execute(command: Reply): string {
  const [verb, key, value] = command as Reply[];
  if (verb !== "SET") return "-ERR unknown command\r\n";
  store.set(key!, value!);
  return "+OK\r\n";
}

const SERVERS: Record<string, () => Promise<number>> = {
  async "parseEach"() {
    const server = new IpStreamServer({ timeout: 60_000 });
    server.bind(HOST, 0);
    await server.ready;
    server.serveEach(
      (peer) => peer.parseEach(strictReply, (command) => peer.put(execute(command))),
      { onError() {} },
    );
    return server.address().port;
  },
  async "node:net"() {
    const server = createServer({ noDelay: true }, (peer) => {
      let replies = "";
      const returnReply = (command: Reply): string => replies += execute(command);
      const parser = new RedisParser({ returnReply, returnError: console.error });
      peer.on("error", () => {}).on("data", (piece: Buffer) => {
        parser.execute(piece);
        if (replies !== "") peer.write(replies);
        replies = "";
      });
    });
    await once(server.listen(0, HOST), "listening");
    return (server.address() as AddressInfo).port;
  },
};

/** Both ends are in this process and use the same API. Each gives the bytes that came back. */
const ROUND_TRIPS: Record<string, () => Promise<number>> = {
  async "IpMessage"() {
    const server = new IpMessageServer();
    server.bind(HOST, 0);
    await server.ready;
    const client = new IpMessage(HOST, server.address().port);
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
    for (const end of [server, client]) end.close();
    return total;
  },
  async "node:dgram"() {
    const [server, client] = [createSocket("udp4"), createSocket("udp4")];
    server.on("message", (data, from) => server.send(data, from.port, from.address));
    await once(server.bind(0, HOST), "listening");
    const { port } = server.address();
    let [trips, total] = [0, 0];
    client.on("message", (data) => {
      total += data.length;
      if (++trips < TRIPS) client.send(PAYLOAD, port, HOST);
      else client.close();
    });
    client.send(PAYLOAD, port, HOST);
    await once(client, "close");
    server.close();
    return total;
  },
};

function timeSoFar(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

async function timeOfTrip(run: () => Promise<number>): Promise<number> {
  const before = timeSoFar();
  if (await run() !== TRIPS * PAYLOAD.length) throw new Error("Not every byte came back");
  return (timeSoFar() - before) / TRIPS;
}

const kind = process.argv[2]!, trips = ROUND_TRIPS[kind];
console.log(`${trips ? 0 : await SERVERS[kind]!()}`);
for await (const _ of process.stdin) {
  console.log(`${trips ? await timeOfTrip(trips) : timeSoFar()}`);
}
process.exit();
