import { IpMessage, StreamError } from "../../mod.ts";
import { type Answer, answersTo, putQuestion } from "./messages.ts";

/** Asks a name server, once. What is not its response to this very question is passed over. */
export async function query(
  server: { host: string; port: number; timeout: number },
  name: string,
  type: number,
): Promise<Answer[]> {
  // A forger must guess both this id and the port of a new socket.
  const [id = 0] = crypto.getRandomValues(new Uint16Array(1));
  const question = { id, name: name.replace(/\.$/, ""), type };
  using socket = new IpMessage(server.host, server.port, { peerOnly: true });
  await socket.send((out) => putQuestion(out, question));

  const deadline = performance.now() + server.timeout;
  let left = server.timeout;
  for (; left > 0 && await socket.waitFor(left); left = deadline - performance.now()) {
    const answers = answersTo(question, (await socket.receiveFrom()).data);
    if (answers !== undefined) return answers;
  }
  throw new StreamError("ETIMEDOUT", `No answer from ${socket.streamName} in ${server.timeout} ms`);
}
