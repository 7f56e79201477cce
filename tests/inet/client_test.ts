// The cases of a client whose peers are Node's own. They are plain JavaScript, for the oldest Deno.
import { describe, it } from "@std/testing/bdd";
import * as p from "../../mod.ts";
import { clientCases } from "../fixtures/client_cases.js";
import { nodeCases } from "../fixtures/node_cases.js";
import { hasProgram, isLong, tempDir } from "../support.ts";
import { KEYS, startPeers } from "./node_peers.ts";

const permissions = { read: true, write: true, net: true, run: true, env: true };

describe(
  "a client of Node's servers",
  { permissions, ignore: !isLong || !hasProgram("node") },
  () => {
    for (const name of Object.keys(clientCases(p, { ports: {}, keys: KEYS, folder: "" }))) {
      it(name, async () => {
        await using peers = await startPeers();
        await clientCases(p, peers.settings)[name]!();
      });
    }
  },
);

describe("with Node's streams", { permissions, ignore: !hasProgram("node") }, () => {
  for (const name of Object.keys(nodeCases(p, { keys: KEYS, folder: "" }))) {
    it(name, async () => {
      using dir = tempDir();
      await nodeCases(p, { keys: KEYS, folder: dir.path })[name]!();
    });
  }
});
