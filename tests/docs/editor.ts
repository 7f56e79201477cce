import { pathToFileURL } from "node:url";
import { AsyncInStream, AsyncOutStream, type Cursor } from "../../mod.ts";
import { deno, start, tempDir } from "../support.ts";

function readMessage(input: Cursor) {
  input.expect("Content-Length: ");
  const size = input.readInteger();
  input.skipUntil("\r\n\r\n");
  return JSON.parse(input.readText(size));
}

/**
 * What `deno lsp` shows, as Markdown, for each of `uses`. A use such as `file.line()` is a line of
 * a program that starts with `preamble`, and the pointer rests on the name after its dot.
 */
export async function hoversOf(preamble: string[], uses: string[]): Promise<string[]> {
  using dir = tempDir();
  const text = [...preamble, ...uses].join(";\n");
  const uri = pathToFileURL(dir.file("program.ts", text)).href;
  const server = start(deno("lsp", "--quiet"), {
    cwd: dir.path,
    env: { DENO_NO_UPDATE_CHECK: "1" },
  });
  const drained = server.stderr.pipeTo(new WritableStream());
  await using input = await new AsyncInStream(server.stdout).open();
  await using out = await new AsyncOutStream(server.stdin).open();

  async function send(message: object) {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    await out.putFrame((size, head) => head.putf("Content-Length: %d\r\n\r\n", size), body);
    await out.flush();
  }

  let id = 0;
  async function ask(method: string, params: object) {
    await send({ id: ++id, method, params });
    for (;;) {
      const message = await input.parse(readMessage);
      if (message.method === undefined) return message.result;
      if (message.id !== undefined) await send({ id: message.id, result: null });
    }
  }

  try {
    await ask("initialize", {
      rootUri: pathToFileURL(dir.path).href,
      capabilities: {},
      // Without this, the server would ask a registry on the internet what it offers.
      initializationOptions: {
        enable: true,
        suggest: { imports: { autoDiscover: false, hosts: {} } },
      },
    });
    await send({ method: "initialized", params: {} });
    const textDocument = { uri, languageId: "typescript", version: 1, text };
    await send({ method: "textDocument/didOpen", params: { textDocument } });
    const hovers = [];
    for (const [index, use] of uses.entries()) {
      const position = { line: preamble.length + index, character: use.indexOf(".") + 1 };
      const hover = await ask("textDocument/hover", { textDocument: { uri }, position });
      hovers.push(hover?.contents.value ?? "");
    }
    return hovers;
  } finally {
    server.kill("SIGKILL");
    await Promise.all([server.status, drained]);
  }
}
