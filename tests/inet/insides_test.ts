// Each private thing of a runtime that the sockets use is hidden in turn. CONTRIBUTING.md lists them.
// The event `_tlsError` is hidden in `tls_server_test.ts`, beside the test of a damaged record.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { LOOPBACK_PROCESSES, run, script } from "../support.ts";
import { identity } from "./certificates.ts";
import { isDeno, OWN, TRUST } from "./peers.ts";

/** What `code` prints. It must end well. */
async function printed(code: string) {
  const result = await run(script(code, "--allow-net=127.0.0.1,0.0.0.0", "--unstable-net"));
  assertEquals([result.code, result.err], [0, ""]);
  return result.out;
}

/** Code whose `greeting(tls)` gives a TLS server's first line, or the code of the failure. */
const greetedWith = (keys: object) => `
  using server = new p.IpStreamServer({ tls: ${JSON.stringify(keys)} });
  server.bind("127.0.0.1", 0);
  await server.ready;
  server.serveEach((peer) => peer.putLine("welcome"), { onError() {} });
  const greeting = (tls) =>
    new p.IpStream("127.0.0.1", server.address().port, { tls })
      .use((stream) => stream.line()).catch((error) => error.code);`;

describe("sockets on Deno", { ...LOOPBACK_PROCESSES, ignore: !isDeno }, () => {
  it("never ignore hostname without unstableServerName", async () => {
    const code = `
      const tls = ${JSON.stringify({ ...TRUST, ...OWN })};
      const both = async () => console.log(await greeting({ ...tls, hostname: "other.test" }), await greeting(tls));
      await both();
      const { connectTls } = Deno;
      Deno.connectTls = (options) => connectTls(Object.fromEntries(Object.entries(options)));
      await both();`;
    assertEquals(await printed(greetedWith(OWN) + code), "EPROTO welcome\nENOTSUP welcome\n");
    const named = await printed(greetedWith(identity("other.test")) + code);
    assertEquals(named, "welcome EPROTO\nENOTSUP EPROTO\n");
  });

  it("move every byte without the symbol that marks Deno's connections", async () => {
    const out = await printed(`
      const { getOwnPropertySymbols } = Object;
      let hidden = 0;
      Object.getOwnPropertySymbols = (value) =>
        getOwnPropertySymbols(value).filter((key) => key.description !== "Deno.internal.rid" || !++hidden);
      using server = new p.IpStreamServer();
      server.bind("127.0.0.1", 0);
      server.serveEach((peer) => peer.copyTo(peer));
      await using client = await new p.IpStream("127.0.0.1", server.address().port).open();
      const data = Uint8Array.from({ length: 2e6 }, (_, i) => i % 251);
      const [back] = await Promise.all([client.readAll(), client.write(data).then(() => client.closeWrite())]);
      console.log(hidden > 0, back.length, back.every((byte, i) => byte === data[i]));`);
    assertEquals(out, "true 2000000 true\n");
  });

  it("lose no datagram to a timeout without ref and unref", async () => {
    const out = await printed(`
      const { listenDatagram } = Deno;
      Deno.listenDatagram = (options) => Object.assign(listenDatagram(options), { ref: undefined, unref: undefined });
      using server = new p.IpMessageServer();
      server.bind("127.0.0.1", 0);
      using client = new p.IpMessage("127.0.0.1", server.address().port);
      console.log(await server.poll(-1, 1));
      await client.send("kept");
      console.log(await server.receive(9, { timeout: 5000 }));`);
    assertEquals(out, "false\nkept\n");
  });
});

describe("sockets on Node and Bun", { ...LOOPBACK_PROCESSES, ignore: isDeno }, () => {
  it("refuse caCerts without addCACert, and still check a certificate", async () => {
    const out = await printed(`${greetedWith(OWN)}
      const real = process.getBuiltinModule, tls = real("node:tls");
      const hide = (context) => Object.defineProperty(context, "addCACert", { value: undefined });
      const createSecureContext = (options) => {
        const made = tls.createSecureContext(options);
        return (hide(made.context), made);
      };
      process.getBuiltinModule = (name) => name === "node:tls" ? { ...tls, createSecureContext } : real(name);
      console.log(await greeting(${JSON.stringify(TRUST)}), await greeting(true));`);
    assertEquals(out, "ENOTSUP EPROTO\n");
  });
});
