import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { createHash } from "node:crypto";
import { IpStream } from "../../mod.ts";
import {
  deno,
  fromRaw,
  fromUtf8,
  hasProgram,
  isLong,
  isWindows,
  LOOPBACK_PROCESSES,
  raw,
  ROOT,
  run,
  startServer,
  tempDir,
  utf8,
} from "../support.ts";

const program = (folder: string, ...args: string[]) =>
  deno(
    "run",
    "-q",
    "--allow-net=127.0.0.1",
    `--allow-read=${folder}`,
    `--allow-write=${folder}`,
    `${ROOT}examples/upload_server.ts`,
    ...args,
  );

/** Starts the server on the folder `in` of a new one. */
async function uploadServer() {
  const dir = tempDir();
  const folder = dir.file("in");
  Deno.mkdirSync(folder);
  const server = await startServer(program(dir.path, "0", folder));
  const connect = () =>
    new IpStream("127.0.0.1", server.port, { encoding: "latin1", timeout: 20_000 }).open();
  return {
    dir,
    port: server.port,
    connect,
    names: () => [...Deno.readDirSync(folder)].map(({ name }) => name).sort(),
    read: (name: string) => fromRaw(Deno.readFileSync(`${folder}/${name}`)),
    /** Sends a request, and gives the status and the text of the response. */
    async send(request: string) {
      await using client = await connect();
      await client.put(request);
      await client.closeWrite();
      const response = fromUtf8(await client.readAll());
      return `${response.slice(9, 12)} ${response.split("\r\n\r\n")[1]}`;
    },
    async [Symbol.asyncDispose]() {
      await server[Symbol.asyncDispose]();
      dir[Symbol.dispose]();
    },
  };
}

// These spell a request with one character for each byte.
const HEAD = "POST / HTTP/1.1\r\nHost: a\r\nContent-Type: multipart/form-data; boundary=b\r\n";
const END = "--b--\r\n";
const sized = (body: string, head = HEAD) => `${head}Content-Length: ${body.length}\r\n\r\n${body}`;
const part = (parameters: string, content: string) =>
  `--b\r\nContent-Disposition: form-data; name="f"${parameters}\r\n\r\n${content}\r\n`;
const file = (name: string, content = "x") => part(`; filename="${name}"`, content);

function chunked(body: string, size: number) {
  const chunks = body.match(new RegExp(`.{1,${size}}`, "gs"))!;
  const data = chunks.map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join("");
  return `${HEAD}Transfer-Encoding: chunked\r\n\r\n${data}0\r\n\r\n`;
}

const withHost = (lines: string) => HEAD.replace("Host: a\r\n", lines);
const asOld = (request: string) => request.replace("HTTP/1.1", "HTTP/1.0");

/** Requests with no file, on which RFC 9112 and the server of Node agree. */
const LIKE_NODE: [request: string, answer: RegExp][] = [
  [`\r\n${sized(END)}`, /^200/],
  [`\r\n\n\r\n${sized(END)}`, /^200/],
  [sized(END, withHost("Host: \t[::1]:80 \t\r\n")), /^200/],
  [asOld(sized(END, withHost(""))), /^200/],
  [chunked(END, 3).replace(/0\r\n\r\n$/, "000;a=b\r\n\r\n"), /^200/],
  [sized(END, withHost("")), /^400 .*no Host/],
  ["GET / HTTP/1.1\r\n\r\n", /^400 .*no Host/],
  [chunked(END, 3).replace(/0\r\n\r\n$/, "-0\r\n\r\n"), /^400 .*hexadecimal/],
  [sized(END).replace("Length: ", "Length: \xa0"), /^400 .*not a size/],
  [sized(END).replace("Length: ", "Length: \v"), /^400 .*not a size/],
  [sized(END, `${HEAD}X: a\rb\r\n`), /^400 .*a CR or a NUL/],
  [sized(END, `${HEAD}X: a\0b\r\n`), /^400 .*a CR or a NUL/],
];

const NODE_SERVER = `
  const server = require("node:http").createServer((request, response) => {
    request.on("end", () => response.end()).resume();
  });
  server.listen(0, "127.0.0.1", () => console.log("port " + server.address().port));
`;

describe("the upload server", { ...LOOPBACK_PROCESSES, ignore: !isLong }, () => {
  it(
    "stores what curl sends, by length and in chunks",
    { ignore: !hasProgram("curl") },
    async () => {
      await using server = await uploadServer();
      // A boundary of curl is a run of dashes and then random digits.
      const content = "\xff\xfe" + Array.from({ length: 20_000 }, (_, i) => {
        const noise = createHash("md5").update(`${i}`).digest();
        return `\r\n${"-".repeat(i % 40)}${noise.toString("hex", 0, i % 16)}${fromRaw(noise)}`;
      }).join("") + "\r\n--";
      server.dir.file("near", raw(content));
      server.dir.file("empty", "");
      const curl = (...args: string[]) =>
        run(["curl", "-q", "-sS", "--noproxy", "*", ...args, `http://127.0.0.1:${server.port}/`], {
          cwd: server.dir.path,
        });
      assertEquals(
        await curl(
          "-F",
          "a=@near",
          "-F",
          "note=hello",
          "-F",
          "b=@empty",
          "-H",
          "Expect: 100-continue",
        ),
        { code: 0, out: "Stored near\nStored empty\n", err: "" },
      );
      assertEquals(
        await curl("-F", 'a=@near;filename="a; b"', "-H", "Transfer-Encoding: chunked"),
        { code: 0, out: "Stored a; b\n", err: "" },
      );
      assertEquals((await curl("-F", "a=@empty;filename=near")).out, '"near" exists already\n');
      assertEquals(server.names(), ["a; b", "empty", "near"]);
      assertEquals(server.names().map(server.read), [content, "", content]);
    },
  );

  it("stores a file under the name that curl was given", {
    ignore: isWindows || !hasProgram("curl"),
  }, async () => {
    await using server = await uploadServer();
    const names = ['12" pipe.txt', '"a" "b"', "100%.txt", "a%20b%2Fc%25"];
    const forms = [...names, "C:\\Users\\me\\pic.png"].flatMap((name) => {
      server.dir.file(name, name);
      return ["-F", `f=@"${name.replace(/["\\]/g, "\\$&")}"`];
    });
    const url = `http://127.0.0.1:${server.port}/`;
    const { out } = await run(["curl", "-q", "-sS", "--noproxy", "*", ...forms, url], {
      cwd: server.dir.path,
    });
    assertEquals(out, [...names, "pic.png"].map((name) => `Stored ${name}\n`).join(""));
    assertEquals(names.map(server.read), names);
  });

  it("keeps the last part of a path, and unescapes a name once", async () => {
    await using server = await uploadServer();
    const cases = [
      [file("C:\\Users\\me\\1.png"), "1.png"],
      [file("C:\\\\Users\\\\me\\\\2.png"), "2.png"],
      [file("\\\\host\\share\\3.png"), "3.png"],
      [file(`C:/${"long/".repeat(60)}4.png`), "4.png"],
      [file("photos/5.png"), "5.png"],
      [file(server.dir.file("6.png")), "6.png"],
      [part("; filename*=UTF-8''C%3A%5Cme%5C7%2522.png", "x"), "7%22.png"],
      [file("8%2522.png"), "8%2522.png"],
      // Windows allows no quote in a name.
      ...isWindows ? [] : [[file("C:\\me\\9%22.png"), '9".png'], [file('a\\".png'), 'a".png']],
    ];
    for (const [body, name] of cases) {
      assertEquals(await server.send(sized(body + END)), `200 Stored ${name}\n`);
    }
    assertEquals(server.names(), cases.map(([, name]) => name));
    assertEquals([...Deno.readDirSync(server.dir.path)].map(({ name }) => name), ["in"]);
  });

  it("reads the forms that other clients send", async () => {
    await using server = await uploadServer();
    const form = new FormData();
    form.append("f", new File(["fetched"], "Åland €.txt"));
    const response = await fetch(`http://127.0.0.1:${server.port}/`, {
      method: "POST",
      body: form,
    });
    assertEquals(await response.text(), "Stored Åland €.txt\n");
    assertEquals(server.read("Åland €.txt"), "fetched");

    const misses = "--b\r\n-b\r\n--\n--b\r--b\r\n--B\r\n-";
    const body = "pre\xffamble\r\n" + part("", "\xff") + file("", "") + file("a..b", `.${misses}`) +
      part("; FILENAME=bare", "1") + part("; filename=x; filename*=UTF-8''%E2%82%AC", "2") +
      "--b \t\r\ncontent-disposition: form-data;\r\n filename=bodiless\r\n\r\n" +
      `--b-- \r\nepilogue\r\n${file("late")}`;
    const stored = ["a..b", "bare", "€", "bodiless"];
    const quoted = HEAD.replace("boundary=b", 'x="; boundary=c"; Boundary="b:b ?"');
    for (
      const request of [chunked(body, 1), sized(body.replaceAll("\r\n--b", "\r\n--b:b ?"), quoted)]
    ) {
      assertEquals(
        await server.send(request),
        `200 ${stored.map((name) => `Stored ${name}\n`).join("")}`,
      );
      assertEquals(stored.map(server.read), [`.${misses}`, "1", "2", ""]);
      for (const name of stored) Deno.removeSync(server.dir.file(`in/${name}`));
    }
    assertEquals(await server.send(sized("--b--")), "200 ");

    await using waiting = await server.connect();
    const [head] = sized(file("waited") + END, `${HEAD}Expect: 100-Continue\r\n`).split("--b");
    await waiting.put(head);
    assertEquals(await waiting.readUntil("\r\n\r\n"), "HTTP/1.1 100 Continue");
    assertEquals(await server.send(sized(file("other") + END)), "200 Stored other\n");
    await waiting.put(file("waited") + END);
    assertMatch(await waiting.readAllText(), /^HTTP\/1.1 200 .*Stored waited\n$/s);
    assertEquals(server.names(), ["other", "waited", "Åland €.txt"]);
  });

  it("takes and refuses heads and chunks as RFC 9112 says", async () => {
    await using server = await uploadServer();
    const hosts = [
      "a\r\nHost: b",
      "a\r\nhost: a",
      "\r\nHost: a",
      "a\r\nHost:",
      "a b",
      "a/b",
      "a:x",
    ];
    const cases: [string, RegExp][] = [
      ...LIKE_NODE,
      ...hosts.map((host) => sized(END, withHost(`Host: ${host}\r\n`)))
        .flatMap((request) => [request, asOld(request)])
        .map((request): [string, RegExp] => [request, /^400 .*not one host/]),
      [sized(END, withHost("Host:\r\n")), /^200/],
      [sized(END).replace("/", "/voil\xc3\xa0"), /^200/],
      [asOld(chunked(END, 3)), /^400 HTTP\/1.0 has no Transfer-Encoding/],
      ["\r\n".repeat(140_000), /^400 .*262144/],
    ];
    for (const [request, answer] of cases) assertMatch(await server.send(request), answer);
  });

  it(
    "gives the status that the server of Node gives",
    { ignore: !hasProgram("node") },
    async () => {
      await using server = await uploadServer();
      await using node = await startServer(["node", "-e", NODE_SERVER]);
      for (const [request] of LIKE_NODE) {
        await using client = await new IpStream("127.0.0.1", node.port, { timeout: 20_000 }).open();
        await client.write(raw(request));
        const status = (await client.line()).slice(9, 12);
        assertEquals((await server.send(request)).slice(0, 3), status, request);
      }
    },
  );

  it("refuses a bad request in one line, and keeps none of its files", async () => {
    await using server = await uploadServer();
    const after = (bad: string) => sized(file("good") + bad + END);
    const paths = ["..", ".", "../out", "..\\out", "C:\\a\\..\\out", "a/", "a/.", "a\\..", "/"];
    const names = [...paths, "a\0b", "a\rb", "a%0Db", "a%0Ab"];
    const cases = [
      ...[...names, fromRaw(utf8("é".repeat(128)))].map((
        name,
      ) => [after(file(name)), "400", "plain file name"]),
      [after(part("; filename*=UTF-8''..%2Fout", "")), "400", "plain file name"],
      [after(part("; filename*=UTF-8''%FF", "")), "400", "not in UTF-8"],
      [after(file("\xff")), "400", "UTF-8"],
      [after(file("")), "400", "empty name"],
      [after(file('a"b')), "400", "malformed"],
      [after(file("good")), "409", "exists already"],
      [after("--b\r\n\r\nx\r\n"), "400", "no Content-Disposition"],
      [after(file("a", "x\r\n--bx")), "400", "boundary"],
      [after(file("a", "x\r\n--b--x")), "400", "boundary"],
      [after(part("; filename=a\r\nContent-Transfer-Encoding: base64", "")), "400", "base64"],
      [after(part("\r\nContent-Type: multipart/mixed; boundary=c", "")), "400", "inside a part"],
      [after(part(`\r\nX: ${"x".repeat(300_000)}`, "")), "400", "262144"],
      [sized(file("good")), "400", "Missing"],
      [sized("text"), "400", "does not hold the boundary"],
      [sized(END, HEAD.replace("; boundary=b", "")), "400", "no boundary"],
      [sized(END, `${HEAD}Transfer-Encoding: chunked\r\n`), "400", "both"],
      [sized(END, `${HEAD}Content-Length: 1\r\n`), "400", "not a size"],
      [sized(END, `${HEAD}Content-Encoding: gzip\r\n`), "415", "Content-Encoding"],
      [
        sized("a=b", "POST / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\n"),
        "415",
        "multipart/form-data",
      ],
      [`${HEAD}\r\n`, "411", "Content-Length"],
      ["GET / HTTP/1.1\r\nHost: a\r\n\r\n", "501", "POST"],
      ["hello\r\n", "400", "request line"],
    ];
    for (const [request, status, reason] of cases) {
      const response = await server.send(request);
      assertStringIncludes(response, reason);
      assertMatch(response, new RegExp(`^${status} .*\n$`));
      assertEquals(server.names(), []);
    }
    assertEquals([...Deno.readDirSync(server.dir.path)].map(({ name }) => name), ["in"]);

    // A refusal comes while the client still owes most of the file.
    await using client = await server.connect();
    await client.put(`${HEAD}Content-Length: 9000000000\r\n\r\n${file("..")}`);
    assertEquals(await client.line(), "HTTP/1.1 400 Bad Request");
    await client.closeWrite();
    await client.readAll();

    Deno.removeSync(server.dir.file("in"));
    assertMatch(await server.send(after("")), /^500 .*\n$/);
  });

  it(
    "leaves a file, a folder or a link of the same name alone",
    { ignore: isWindows },
    async () => {
      await using server = await uploadServer();
      const { dir } = server;
      dir.file("in/file", "old");
      Deno.mkdirSync(dir.file("in/folder"));
      Deno.symlinkSync(dir.file("target", "old"), dir.file("in/link"));
      Deno.symlinkSync(dir.file("absent"), dir.file("in/loose"));
      const names = ["file", "folder", "link", "loose"];
      for (const name of names) {
        assertEquals(
          await server.send(sized(file("new") + file(name) + END)),
          `409 "${name}" exists already\n`,
        );
      }
      assertEquals([server.names(), server.read("file"), server.read("link")], [
        names,
        "old",
        "old",
      ]);
      assertEquals([...Deno.readDirSync(dir.path)].map(({ name }) => name).sort(), [
        "in",
        "target",
      ]);
    },
  );

  it("keeps nothing of a request that is cut off at any byte", async () => {
    await using server = await uploadServer();
    const body = file("a", "hello") + END + "end";
    for (const [whole, from] of [[sized(body), 1], [chunked(body, 50), HEAD.length]] as const) {
      for (let size = from; size < whole.length; size++) {
        assertMatch(await server.send(whole.slice(0, size)), /^400 .*\n$/);
        assertEquals(server.names(), []);
      }
    }
    assertEquals(await server.send(sized(body)), "200 Stored a\n");
  });

  it("does not start without its folder", async () => {
    using dir = tempDir();
    const { code, out, err } = await run(program(dir.path, "0", dir.file("absent")));
    assertEquals([code, out], [1, ""]);
    assertMatch(err, /^upload_server: .*absent.*\n$/);
  });
});
