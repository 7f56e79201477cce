// Fetches paths from an HTTP server, and writes their bodies to standard output, as
// `curl --fail --compressed` does. It keeps the connection for as long as the server allows.
// It stops at the first error, redirect or body that is cut off. It does not speak TLS.
//
//   deno run --allow-net examples/get.ts HOST PORT PATH...

import {
  type Cursor,
  InGzip,
  IpStream,
  type OutStream,
  pout,
  runTool,
  StreamError,
} from "../mod.ts";
import { type Head, HEADER_LIMIT, headerFields, quote, takeBody, wholeLine } from "./http.ts";

interface ResponseHead extends Head {
  status: number;
}

function responseHead(input: Cursor): ResponseHead {
  input.expect("HTTP/");
  const [, version, status] = /^(1\.\d) ([1-9]\d\d)(?: |$)/.exec(wholeLine(input)) ?? [];
  if (version === undefined) throw input.malformed("The status line is not one of HTTP/1");
  return { version, status: Number(status), fields: headerFields(input) };
}

/** Sends a request, and waits for the first byte of the response. */
async function send(socket: IpStream, request: string): Promise<void> {
  const isReused = socket.active;
  if (!isReused) await socket.open();
  try {
    await socket.put(request);
    if (await socket.atEof()) {
      throw new StreamError("EPROTO", "The server closed the connection with no response");
    }
  } catch (error) {
    // A server may drop a connection between two requests, so a new one gets a second try.
    if (!isReused || (error as StreamError).code === "ETIMEDOUT") throw error;
    await socket.cancel();
    await send(socket, request);
  }
}

/** Reads the head of the final response. Interim ones, such as 103, may come before it. */
async function finalHead(socket: IpStream): Promise<ResponseHead> {
  while (true) {
    const head = await socket.parse(responseHead, { limit: HEADER_LIMIT });
    const { status, fields } = head;
    if (status === 101 || (status >= 300 && status !== 304)) {
      const target = fields.get("location");
      const note = target ? `, and its redirect to ${quote(target)} is not followed` : "";
      throw new StreamError("EPROTO", `The server answered with status ${status}${note}`);
    }
    if (status >= 200) return head;
  }
}

async function copyBody(socket: IpStream, head: Head, out: OutStream): Promise<void> {
  const coding = head.fields.get("content-encoding")?.toLowerCase() || "identity";
  const isGzip = coding === "gzip" || coding === "x-gzip";
  if (!isGzip && coding !== "identity") {
    throw new StreamError("ENOTSUP", `Content-Encoding ${quote(coding)} is not handled`);
  }
  // A body with neither a length nor chunks lasts until the server closes the connection.
  const body = takeBody(socket, head) ?? socket;
  const isEmpty = body !== socket && await body.atEof();
  // `InGzip` reads every member, where `takeInflated` would stop after the first.
  const content = isGzip && !isEmpty ? new InGzip(body) : body;
  // After an error, `await using` would download the rest of the body. `use` gives it up.
  await content.use(() => content.copyTo(out));
}

function mayReuse({ version, fields }: Head): boolean {
  const options = fields.get("connection")?.toLowerCase().split(/[ \t,]+/) ?? [];
  // Chunks win over a length, but what follows a response with both cannot be trusted.
  if (fields.has("transfer-encoding") && fields.has("content-length")) return false;
  return !options.includes("close") && (version !== "1.0" || options.includes("keep-alive"));
}

/** Writes the body of each path to `out`. An error names the path that it belongs to. */
export async function get(
  host: string,
  port: number,
  paths: string[],
  out: OutStream,
): Promise<void> {
  const bad = paths.find((path) => !/^\/[^ \p{Cc}]*$/u.test(path));
  if (bad !== undefined) {
    throw new StreamError(
      "EINVAL",
      `The path ${quote(bad)} must start with / and have no space or control character`,
    );
  }
  // A header may hold any bytes. With Latin-1, each of them is read as one character.
  const socket = new IpStream(host, port, { encoding: "latin1", timeout: 30_000 });
  const site = new URL(`http://${host.includes(":") ? `[${host}]` : host}:${port}`).host;
  for (const path of paths) {
    try {
      // A fragment is not for the server, and what is not ASCII is sent as escaped UTF-8.
      const target = path.replace(/#.*/s, "").replace(/[^!-~]+/g, encodeURIComponent);
      const request = `GET ${target} HTTP/1.1\r\nHost: ${site}\r\nAccept-Encoding: gzip\r\n\r\n`;
      await send(socket, request);
      const head = await finalHead(socket);
      if (head.status !== 204 && head.status !== 304) await copyBody(socket, head, out);
      out.flush();
      if (!mayReuse(head)) await socket.cancel();
    } catch (error) {
      await socket.cancel();
      if (!(error instanceof StreamError)) throw error;
      const note = error.code === "ENODATA" ? "The response is cut off. " : "";
      error.message = `${path}: ${note}${error.message}`;
      throw error;
    }
  }
  await socket.cancel();
}

if (import.meta.main) {
  await runTool(async () => {
    const [host, port = "", ...paths] = Deno.args;
    if (!host || !/^\d+$/.test(port) || paths.length === 0) {
      throw new StreamError("EINVAL", "Give a host, a port number and at least one path");
    }
    await get(host, Number(port), paths, pout);
  });
}
