/**
 * TCP, TLS and Unix sockets as buffered streams, UDP with timeouts, and addresses.
 *
 * | Protocol     | Client                | Server                      |
 * | ------------ | --------------------- | --------------------------- |
 * | TCP and TLS  | {@linkcode IpStream}  | {@linkcode IpStreamServer}  |
 * | Unix sockets | {@linkcode NamedPipe} | {@linkcode NamedPipeServer} |
 * | UDP          | {@linkcode IpMessage} | {@linkcode IpMessageServer} |
 *
 * {@linkcode ConnStream} makes a stream of a connection that you have already. Servers and UDP need
 * Deno. A failure is a `StreamError`.
 *
 * ```ts
 * import { IpMessage, IpMessageServer } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * using server = new IpMessageServer();
 * server.bind("127.0.0.1", 0);
 * await server.ready;
 * using client = new IpMessage("127.0.0.1", server.address().port);
 * await client.send("ping");
 * assertEquals(await server.receive(512, { timeout: 5000 }), "ping");
 * ```
 *
 * @module
 */
export * from "./conn_stream.ts";
export * from "./duplex_stream.ts";
export * from "./ip_address.ts";
export * from "./ip_message.ts";
export * from "./ip_message_server.ts";
export * from "./ip_stream.ts";
export * from "./ip_stream_server.ts";
export * from "./iptostring.ts";
export * from "./named_pipe.ts";
export * from "./named_pipe_server.ts";
export * from "./phostbyaddr.ts";
export * from "./phostbyname.ts";
export * from "./phostcname.ts";
export type * from "./types.ts";
