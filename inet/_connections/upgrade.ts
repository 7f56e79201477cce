// `startTls()`. It takes a place in the order of both directions: earlier reads and writes are plain
// text, and later ones wait for the handshake.

import { failure, ignore, NO_TIMEOUT, unread } from "../../streams/_internal.ts";
import type { Connection, StartTls } from "./connection.ts";
import { isTls } from "./tls.ts";

/** Moves `connection` to TLS. If that fails once it has begun, the socket is closed. */
export async function upgrade(connection: Connection, start: StartTls): Promise<void> {
  const { opening, out } = connection;
  const { calls, stream } = opening;
  if (connection.isUpgrading) throw refuse(connection, "TLS is starting already");
  if (out.isClosing) throw out.failure ?? refuse(connection, "its output has been closed");
  let refusal = refusalOf(connection, calls.isFree);
  if (refusal !== undefined) throw refusal;

  const releaseOutput = connection.holdLaterOutput();
  const flushed = out.outlet!.flush();
  flushed.catch(ignore);
  const task = async (): Promise<void> => {
    if ((refusal = refusalOf(connection, true)) !== undefined) throw refusal;
    await flushed;
    await checkNothingUnread(connection);
    await connection.secure(start);
  };
  const outcome = stream.call(calls.attemptFor(task)).catch((error) => {
    // No later output may leave as plain text, and no later read may take plain text for protected.
    if (error !== refusal && !opening.isOver) {
      opening.blame(
        failure(stream, "EBADF", "The stream was closed, since TLS did not start", error),
      );
      opening.drop(opening.fail(error));
    }
    throw error;
  }).finally(releaseOutput);
  // If the call above times out, this one keeps the turn until the socket has been closed.
  opening.waitFor(outcome, NO_TIMEOUT).catch(ignore);
  await outcome.catch(async (error) => {
    if (opening.isOver) await opening.closed;
    throw error;
  });
}

/** Why `connection` cannot be upgraded and goes on as it is, if so. */
function refusalOf(connection: Connection, hasTurn: boolean): Error | undefined {
  const { conn, opening } = connection;
  if (opening.state !== "open") return undefined;
  if (isTls(conn!) || connection.isShaking) return refuse(connection, "TLS is on already");
  if (!hasTurn || !opening.input!.isReading) return undefined;
  const why = "a read is pending since a timeout or waitFor(); read the answer first";
  return refuse(connection, why);
}

function refuse({ opening }: Connection, why: string): Error {
  return failure(opening.stream, "EINVAL", `Cannot start TLS on this stream: ${why}`);
}

/** Waits for the LF of a line that ended at a CR, and is `EPROTO` if any other byte has come. */
async function checkNothingUnread({ opening }: Connection): Promise<void> {
  const count = await opening.calls.run(() => {
    opening.signal.throwIfAborted();
    return opening.input!.attempt(unread);
  }, { timeout: -1, isStep: true });
  if (count === 0) return;
  const text = `Cannot start TLS: ${count} bytes of plain text are unread`;
  throw failure(opening.stream, "EPROTO", text);
}
