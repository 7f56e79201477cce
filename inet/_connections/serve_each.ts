// `serveEach`, for TCP and Unix servers alike.

import { checkKeys, failure, type Named } from "../../streams/_internal.ts";
import { StreamError } from "../../streams/stream_error.ts";
import { describe } from "../_errors/checks.ts";
import { isHealthCheck } from "../_errors/connection_errors.ts";
import { connectionOf, openingOf } from "./set_up.ts";

/** What is served: a socket. */
type Peer = Named & AsyncDisposable;

/** A server, which yields its connections until it is closed. */
interface Server<P> extends Named {
  connections: AsyncIterable<P>;
  /** The server's option `signal`. */
  signal: AbortSignal | undefined;
  close(): void;
}

export interface ServeOptions<P> {
  maxConnections?: number | undefined;
  onError?: ((error: unknown, peer: P) => void) | undefined;
}

/** Runs `handle` for each connection, until the server is closed and the last one has finished. */
export async function serveEach<P extends Peer>(
  server: Server<P>,
  handle: (peer: P) => unknown,
  options: ServeOptions<P>,
): Promise<void> {
  const { maxConnections = Infinity, onError = printError } = options;
  checkKeys(server, options, { maxConnections: Infinity, onError: undefined });
  check(server, handle, maxConnections, onError);
  const failed = Promise.withResolvers<never>();
  let served = 0, hasFailed = false;
  let onDone: (() => void) | undefined;

  async function serve(peer: P): Promise<void> {
    let thrown: { error: unknown } | undefined;
    try {
      await handle(peer);
    } catch (error) {
      thrown = { error };
      connectionOf(openingOf(peer))?.markCutOff();
    }
    try {
      await peer[Symbol.asyncDispose]();
    } catch (error) {
      thrown ??= { error };
    }
    if (thrown !== undefined && !isAbort(thrown.error, server.signal)) {
      await report(thrown.error, peer);
    }
    served--;
    onDone?.();
  }

  async function report(thrown: unknown, peer: P): Promise<void> {
    try {
      await onError(thrown, peer);
    } catch (error) {
      // Only the first such error has a caller left to go to.
      if (hasFailed) printError(error, peer);
      hasFailed = true;
      server.close();
      failed.reject(error);
    }
  }

  async function untilFewerThan(count: number): Promise<void> {
    while (served >= count) await new Promise<void>((resolve) => onDone = resolve);
  }

  async function acceptAll(): Promise<void> {
    try {
      for await (const peer of server.connections) {
        served++;
        serve(peer);
        await untilFewerThan(maxConnections);
      }
    } finally {
      server.close();
      await untilFewerThan(1);
    }
  }

  await Promise.race([failed.promise, acceptAll()]);
}

function isAbort(error: unknown, signal: AbortSignal | undefined): boolean {
  return signal?.aborted === true && error instanceof StreamError && error.code === "ECANCELED";
}

/** A failure of a stream takes one line. Anything else is a fault of the program, and gets its stack. */
function printError(error: unknown, peer: Peer): void {
  const name = peer.streamName;
  if (isHealthCheck(error)) return;
  if (!(error instanceof StreamError)) console.error("error while serving %s:", name, error);
  else console.error("error while serving %s: %s", name, error.message.replace(` [${name}]`, ""));
}

function check(server: Named, handle: unknown, most: number, onError: unknown): void {
  if (typeof handle !== "function" || typeof onError !== "function") {
    throw failure(server, "EINVAL", "The handler of serveEach, and onError, must be functions");
  }
  if (most === Infinity || (Number.isInteger(most) && most >= 1)) return;
  throw failure(
    server,
    "EINVAL",
    `maxConnections must be a whole number from 1, not ${describe(most)}`,
  );
}
