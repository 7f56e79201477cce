import { AsyncInStream } from "../../mod.ts";
import { ROOT, start, tempDir } from "../support.ts";
import { CA, identity } from "./certificates.ts";

export const KEYS = { ca: CA, server: identity("localhost"), client: identity("client") };

/** Has Node run the servers of `socket_peers.mjs` until disposal. `settings` are for their clients. */
export async function startPeers() {
  const dir = tempDir();
  const program = `${ROOT}tests/fixtures/socket_peers.mjs`;
  const child = start(["node", program, dir.path, JSON.stringify(KEYS)]);
  const errors = new Response(child.stderr).text();
  await using output = await new AsyncInStream(child.stdout).open();
  const ports = await output.line();
  if (ports === "") throw new Error(`The peers did not start: ${await errors}`);
  return {
    settings: { ports: JSON.parse(ports), keys: KEYS, folder: dir.path },
    async [Symbol.asyncDispose]() {
      await Promise.all([child.stdin.close(), child.status, errors]);
      dir[Symbol.dispose]();
    },
  };
}
