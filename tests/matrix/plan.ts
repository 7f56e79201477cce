// What runs on Node and Bun. If a test uses more of `Deno` than `stand_in/globals.ts` has, add that
// there.

import { ROOT } from "../support.ts";

/** This one tests a private file, which the tarball does not export. */
const LEFT_OUT = ["inbox_test.ts"];

/** These tests of the streams meet what differs between the runtimes. */
const OF_STREAMS = ["replace", "tool"].map((name) => `tests/streams/${name}_test.ts`);

/** All other test files of `tests/inet` run too. */
export const TEST_FILES: string[] = [...Deno.readDirSync(`${ROOT}tests/inet`)]
  .filter(({ name }) => name.endsWith("_test.ts") && !LEFT_OUT.includes(name))
  .map(({ name }) => `tests/inet/${name}`).sort().concat(OF_STREAMS);

const NO_PERMISSIONS = "Only Deno has permissions and unstable flags.";
const MANY_MODULES = "Node 22.3 opens all modules at once, so it cannot start with 64 descriptors.";
const NO_LATE_REPLY = "On Bun, the test's own TLS peer cannot write after the other side's end.";

/** The tests that cannot run, by their whole name. Without `on`, that holds for Node and Bun. */
export const SKIPS: { name: string; on?: "node" | "node22" | "bun"; because: string }[] = [
  {
    name:
      "a process that replaces a file removes the new file if it ends in the middle, and goes on if it survives an error",
    on: "bun",
    because: "Bun finishes a top-level `await` after an uncaught error, so the new file is whole.",
  },
  {
    name: "a process that replaces a file keeps the owner, or else gives nobody new access",
    because: "It changes its user, who may not clean up after the stand-in for `deno run`.",
  },
  { name: "a look-up is EACCES when it is denied, never an unknown host", because: NO_PERMISSIONS },
  { name: "UDP across processes names the flag that is missing", because: NO_PERMISSIONS },
  {
    name: "a named pipe refuses a live socket at once where Linux may be asked",
    because: NO_PERMISSIONS,
  },
  {
    name: "the recipes on networking have a conversation with a child process",
    because: "That recipe uses `Deno.Command`.",
  },
  {
    name: "the page on networking has programs whose types check",
    because: "It runs `deno check`, and the types are the same everywhere.",
  },
  {
    name:
      "IpStreamServer goes on after a failed accept that concerns one peer, and ends on any other",
    because: "It replaces `Deno.listen`, which the library calls only on Deno.",
  },
  {
    name:
      "a socket that is cancelled while TLS starts closes the connection that TLS has taken over",
    because: "It replaces `Deno.startTls`, which the library calls only on Deno.",
  },
  {
    name: "a TLS client says what Deno cannot do with a client certificate, and changes nothing",
    because: "Node and Bun can do those things, as `client_test.ts` shows.",
  },
  {
    name: "a TLS client takes an end without TLS's goodbye for an error, once, and keeps what came",
    because: "Their TLS clients report such an end as a clean one.",
  },
  {
    name:
      "in a network namespace a connect whose name server is silent times out, and the process exits",
    because: "They cannot call a look-up off, so the process lives until the system gives up.",
  },
  {
    name: "TCP across processes goes on serving after it ran out of handles",
    on: "node",
    because: "With no descriptor left, libuv accepts the waiting clients only to close them.",
  },
  {
    name: "TCP across processes survives having no descriptor left in its first second",
    on: "node22",
    because: MANY_MODULES,
  },
  {
    name: "the recipes on networking have a TLS server that outlives a shortage of descriptors",
    on: "node22",
    because: MANY_MODULES,
  },
  {
    name: "in a network namespace a socket on :: is not taken to speak IPv4 where it does not",
    on: "bun",
    because: "Bun makes every socket on :: speak IPv4, whatever the system's setting.",
  },
  {
    name:
      "writing a TLS stream passes on a reply through two copies, after the client has half-closed",
    on: "bun",
    because: NO_LATE_REPLY,
  },
  { name: "ConnStream serves a client of node:tls", on: "bun", because: NO_LATE_REPLY },
];
