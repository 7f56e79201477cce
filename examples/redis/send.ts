import type { DuplexStream } from "../../mod.ts";
import { type Reply, reply } from "./reply.ts";

const encoder = new TextEncoder();

/**
 * Sends a command to Redis and returns its reply. Commands that are given without waiting are
 * pipelined: a stream runs its calls in order, so each gets its own reply.
 */
export async function send(redis: DuplexStream, command: (string | Uint8Array)[]): Promise<Reply> {
  const writes = [redis.putf("*%d\r\n", command.length)];
  for (const part of command) {
    const bytes = typeof part === "string" ? encoder.encode(part) : part;
    writes.push(redis.putf("$%d\r\n", bytes.length), redis.put(bytes), redis.put("\r\n"));
  }
  try {
    // No flush is needed: a read that has to wait sends what is buffered.
    const [answer] = await Promise.all([redis.parse(reply), ...writes]);
    return answer;
  } catch (error) {
    // The reply may still come, and must not be taken for that of the next command.
    await redis.cancel();
    throw error;
  }
}
