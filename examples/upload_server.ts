// An HTTP server that stores the files of each multipart/form-data POST in a folder, in constant
// memory. A request stores all of its files or none, and never replaces one. Plain fields are
// skipped. The server asks for no password, and sets no limit on the size of a file.
//
//   deno run --allow-net --allow-read --allow-write examples/upload_server.ts [PORT [FOLDER]]
//   curl -F file=@photo.jpg http://127.0.0.1:8080/
//
// Files wait in a subfolder named `.upload-...`, which stays behind if the server is killed. They
// get their names through hard links, so the file system must have those.

import { join } from "node:path";
import {
  type AsyncInStream,
  type Cursor,
  type IpStream,
  IpStreamServer,
  perr,
  pnull,
  pout,
  StreamError,
} from "../mod.ts";
import {
  type Fields,
  type Head,
  HEADER_LIMIT,
  headerFields,
  quote,
  takeBody,
  wholeLine,
} from "./http.ts";

const MAX_FILES = 1000;
/** A name or an address, and perhaps a port. Two joined fields hold a space, and do not match. */
const HOST = /^(?:\[[\w:.%~-]+\]|[\w.%~!$&'()*+,;=-]*)(?::\d*)?$/;

/** A request that is wrong, or that asks for something which is not handled. */
class Refusal extends Error {
  constructor(message: string, readonly status: string = "400 Bad Request") {
    super(message);
  }
}

function requestHead(input: Cursor): Head & { method: string } {
  let line = wholeLine(input);
  while (line === "") line = wholeLine(input); // Empty lines may come before a request.
  const [, method, version] = /^([A-Z]+) [!-~\x80-\xff]+ HTTP\/(1\.\d)$/.exec(line) ?? [];
  if (!method || !version) throw input.malformed("The request line is not one of HTTP/1");
  const fields = headerFields(input);
  for (const [name, value] of fields) {
    if (/[\r\0]/.test(value)) throw new Refusal(`The field ${quote(name)} holds a CR or a NUL`);
  }
  const host = fields.get("host");
  if (host === undefined && version !== "1.0") throw new Refusal("The request has no Host");
  if (host !== undefined && !HOST.test(host)) {
    throw new Refusal(`The Host ${quote(host)} is not one host`);
  }
  return { method, version, fields };
}

/** Gives the parameters of a field that has the form `type; name=value; name="value"`. */
function parameters(field: string): Map<string, string> {
  const found = new Map<string, string>();
  const pattern =
    /;[ \t]*(?:([^ \t;="]+)[ \t]*=[ \t]*(?:"((?:[^"\\]|\\.)*)"|([^ \t;"]+))[ \t]*)?/gsy;
  const rest = field.replace(/^[^;]*/, "").replace(
    pattern,
    (_, name?: string, quoted: string = "", plain?: string) => {
      // Browsers do not escape a backslash, so it is an escape only before a quote or a backslash.
      if (name) found.set(name.toLowerCase(), plain ?? quoted.replace(/\\(["\\])/g, "$1"));
      return "";
    },
  );
  if (rest !== "") throw new Refusal(`The parameters of ${quote(field)} are malformed`);
  return found;
}

/** Decodes a name in the form `UTF-8''%C3%85land`, which some libraries send as `filename*`. */
function unescapeName(text: string): string {
  try {
    const escaped = /^utf-8'[^']*'(.*)/is.exec(text)?.[1];
    if (escaped !== undefined) return decodeURIComponent(escaped);
  } catch {
    // The escapes are not valid UTF-8.
  }
  throw new Refusal(`The name ${quote(text)} is not in UTF-8`);
}

/**
 * Browsers and curl write a quote, a CR and an LF in a name as `%22`, `%0D` and `%0A`. They leave
 * a percent sign as it is, so nothing else is an escape.
 */
function unescapeFormName(text: string | undefined): string | undefined {
  return text?.replace(/%(?:22|0D|0A)/g, decodeURIComponent);
}

/** Gives the last part of a path, since some clients send the folders of a file with its name. */
function lastPart(path: string): string {
  const parts = path.split(/[/\\]/);
  const name = parts.at(-1)!;
  const isPlain = name !== "" && name !== "." && !parts.includes("..") && !/\p{Cc}/u.test(path);
  if (isPlain && new TextEncoder().encode(name).length <= 255) return name;
  throw new Refusal(`${quote(path)} is not a plain file name of at most 255 bytes`);
}

/** Gives the name of the file in a part, or `undefined` if the part is a plain field. */
function fileName(fields: Fields): string | undefined {
  const disposition = fields.get("content-disposition");
  const coding = fields.get("content-transfer-encoding") ?? "binary";
  if (disposition === undefined) throw new Refusal("A part has no Content-Disposition");
  const found = parameters(disposition);
  const escaped = found.get("filename*");
  const name = escaped === undefined
    ? unescapeFormName(found.get("filename"))
    : unescapeName(escaped);
  if (name === undefined) {
    if (!/^multipart\//i.test(fields.get("content-type") ?? "")) return undefined;
    throw new Refusal("Parts inside a part are not handled");
  }
  if (!/^(?:binary|[78]bit)$/i.test(coding)) {
    throw new Refusal(`Content-Transfer-Encoding ${quote(coding)} is not handled`);
  }
  return name === "" ? name : lastPart(name);
}

/** Reads the rest of a boundary's line, and tells whether that boundary is the last one. */
function isLastBoundary(input: Cursor): boolean {
  const isLast = input.skipText("--");
  input.skipToken(" \t");
  if (input.skipText("\r\n") || (isLast && input.eof)) return isLast;
  throw input.malformed("A boundary is not followed by a line end");
}

/** Writes the files of a body into `staging`, as `0`, `1` and so on, and gives their names. */
async function receiveFiles(
  body: AsyncInStream,
  boundary: string,
  staging: string,
): Promise<string[]> {
  const delimiter = `\r\n--${boundary}`;
  const names: string[] = [];
  // A preamble may come before the first boundary.
  if (!await body.skipText(`--${boundary}`) && !await body.skipUntil(delimiter)) {
    throw new Refusal(`The body does not hold the boundary ${quote(boundary)}`);
  }
  while (!await body.parse(isLastBoundary, { limit: HEADER_LIMIT })) {
    // This is not `await using`, which would read the rest of a part before refusing it.
    const part = body.takeUntil(delimiter, { binary: true });
    const name = fileName(
      await part.parse((input) => headerFields(input, true), { limit: HEADER_LIMIT }),
    );
    // A browser sends an empty name and no content when no file was chosen.
    if (name === "" && !await part.atEof()) throw new Refusal("A file has an empty name");
    if (name) {
      if (names.length === MAX_FILES) throw new Refusal(`There are more than ${MAX_FILES} files`);
      using file = await Deno.create(join(staging, `${names.length}`));
      await part.copyTo(file);
      await file.sync(); // Without this, a power cut could leave half a file under its name.
      names.push(name);
    } else await part.copyTo(pnull);
    await part.close();
  }
  await body.copyTo(pnull); // This skips the epilogue, and fails if the request is cut off in it.
  return names;
}

/** Gives the files their names. Unlike a rename, a link fails if anything has that name already. */
function publish(names: string[], staging: string, folder: string): void {
  for (const [index, name] of names.entries()) {
    try {
      Deno.linkSync(join(staging, `${index}`), join(folder, name));
    } catch (error) {
      for (const earlier of names.slice(0, index)) Deno.removeSync(join(folder, earlier));
      if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
      throw new Refusal(`${quote(name)} exists already`, "409 Conflict");
    }
  }
}

/** Reads one request, stores its files, and gives their names. */
async function upload(peer: IpStream, folder: string): Promise<string[]> {
  const { method, version, fields } = await peer.parse(requestHead, { limit: HEADER_LIMIT });
  if (method !== "POST") throw new Refusal("Only POST is handled", "501 Not Implemented");
  const type = fields.get("content-type") ?? "";
  if (!/^multipart\/form-data[ \t]*(?:;|$)/i.test(type) || fields.has("content-encoding")) {
    throw new Refusal(
      "Only multipart/form-data with no Content-Encoding is handled",
      "415 Unsupported Media Type",
    );
  }
  const boundary = parameters(type).get("boundary") ?? "";
  if (!/^[ -~]+$/.test(boundary)) throw new Refusal("The Content-Type has no boundary in ASCII");
  if (fields.has("transfer-encoding") && fields.has("content-length")) {
    throw new Refusal("The request has both a Transfer-Encoding and a Content-Length");
  }
  const body = takeBody(peer, { version, fields });
  if (body === null) throw new Refusal("Send a Content-Length or chunks", "411 Length Required");
  if (version !== "1.0" && fields.get("expect")?.toLowerCase() === "100-continue") {
    await peer.put("HTTP/1.1 100 Continue\r\n\r\n");
  }
  const staging = await Deno.makeTempDir({ dir: folder, prefix: ".upload-" });
  try {
    const names = await receiveFiles(body, boundary, staging);
    publish(names, staging, folder);
    return names;
  } finally {
    await Deno.remove(staging, { recursive: true });
  }
}

/** Tells a fault of the client from one of this server, such as a full disk. */
function statusFor(error: unknown): string {
  if (error instanceof Refusal) return error.status;
  const code = error instanceof StreamError ? error.code : "";
  if (code === "ETIMEDOUT") return "408 Request Timeout";
  const isBadInput = ["EBADMSG", "EILSEQ", "ENODATA", "ERANGE", "ECONNRESET"].includes(code);
  return isBadInput ? "400 Bad Request" : "500 Internal Server Error";
}

/** Answers one request, after which the connection is closed. */
async function serve(peer: IpStream, folder: string): Promise<void> {
  if (await peer.atEof()) return; // A browser may open a connection that it never uses.
  let status = "200 OK";
  let text: string;
  try {
    text = (await upload(peer, folder)).map((name) => `Stored ${name}\n`).join("");
  } catch (error) {
    status = statusFor(error);
    text = `${(error as Error).message}\n`;
    perr.putf("upload_server: %s: %s", status, text);
  }
  await peer.putMessage((out) => {
    out.putf("HTTP/1.1 %s\r\nConnection: close\r\n", status);
    out.put("Content-Type: text/plain; charset=utf-8\r\n");
    out.putFrame(
      (size) => out.putf("Content-Length: %d\r\n\r\n", size),
      new TextEncoder().encode(text),
    );
  });
}

try {
  const [port = "8080", folder = ".", extra] = Deno.args;
  if (!/^\d+$/.test(port) || extra !== undefined) {
    throw new Error("Give a port number and a folder");
  }
  if (!Deno.statSync(folder).isDirectory) throw new Error(`${folder} is not a folder`);
  // A request's header may hold any bytes. With Latin-1, each of them is read as one character.
  using server = new IpStreamServer({ encoding: "latin1", timeout: 60_000 });
  server.bind("127.0.0.1", Number(port));
  await server.ready;
  pout.putf("Listening on %a:%d\n", server.address().ip, server.address().port);
  await server.serveEach((peer) => serve(peer, folder), { maxConnections: 256 });
} catch (error) {
  perr.putf("upload_server: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
