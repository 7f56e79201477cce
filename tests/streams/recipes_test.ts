// The programs in docs/streams.md, type-checked and run as written.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { once } from "node:events";
import { createServer } from "node:http";
import { AsyncInStream } from "../../mod.ts";
import { deno, LOOPBACK_PROCESSES, PROCESSES, programsOf, raw, run, start } from "../support.ts";

const project = () => programsOf("streams.md", "streams");

const program = (...args: string[]) => deno("run", "-q", "--check", "--allow-read=.", ...args);

describe("the recipe", PROCESSES, () => {
  it("for a filter copies all, and ends quietly when its reader goes away", async () => {
    using dir = project();
    const whole = await run(program("upper.ts"), { cwd: dir.path, input: "a\né" });
    assertEquals(whole, { code: 0, out: "A\nÉ\n", err: "" });

    const child = start(program("upper.ts"), { cwd: dir.path });
    const lines = raw("line\n".repeat(1000));
    const endless = new ReadableStream({ pull: (queue) => queue.enqueue(lines) });
    const feeding = endless.pipeTo(child.stdin).catch(() => {});
    const head = await new AsyncInStream(child.stdout).open();
    assertEquals(await head.line(), "LINE");
    await head.close();
    const [{ code }, err] = await Promise.all([
      child.status,
      new Response(child.stderr).text(),
      feeding,
    ]);
    assertEquals([code, err], [0, ""]);
  });
});

describe("the recipe for an HTTP body", LOOPBACK_PROCESSES, () => {
  it("reads one body after another, and fails on one that is cut off", async () => {
    using dir = project();
    const { imports } = JSON.parse(Deno.readTextFileSync(dir.file("deno.json")));
    imports["@ptypes/core/inet"] = import.meta.resolve("../../inet/mod.ts");
    dir.file("deno.json", JSON.stringify({ imports }));
    const big = "é\r\n".repeat(200_000);
    const server = createServer(({ url }, response) => {
      if (url !== "/cut") return void response.end(url === "/big" ? big : url);
      response.writeHead(200, { "Content-Length": 9 }).write("half", () => response.socket!.end());
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const { port } = server.address() as { port: number };
    const get = (...paths: string[]) =>
      run(program("--allow-net=127.0.0.1", "get.ts", "127.0.0.1", `${port}`, ...paths), {
        cwd: dir.path,
      });
    const [whole, cut] = [await get("/a", "/big", "/b"), await get("/cut")];
    await once(server.close(), "close");
    assertEquals(whole, { code: 0, out: `/a${big.replaceAll("\r", "")}/b`, err: "" });
    assertEquals([cut.code, cut.out], [1, "half"]);
    assertStringIncludes(cut.err, "5 of the 9 bytes");
  });
});
