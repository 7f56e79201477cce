import type { Builder, DuplexStream } from "../../mod.ts";
import { type Reply, reply } from "./reply.ts";

/**
 * Sends a command to Redis and returns its reply. Commands that are given without waiting are
 * pipelined: a stream runs its calls in order, so each gets its own reply.
 */
export async function send(redis: DuplexStream, command: (string | Uint8Array)[]): Promise<Reply> {
  try {
    const sent = redis.putMessage((out) => putCommand(out, command));
    const [answer] = await Promise.all([redis.parse(reply), sent]);
    return answer;
  } catch (error) {
    // The reply may still come, and must not be taken for that of the next command.
    await redis.cancel();
    throw error;
  }
}

function putCommand(out: Builder, command: (string | Uint8Array)[]): void {
  out.putf("*%d\r\n", command.length);
  for (const part of command) {
    out.putFrame((size) => out.putf("$%d\r\n", size), part);
    out.put("\r\n");
  }
}
