import {
  AsyncInStream,
  type Cursor,
  InFile,
  InMemory,
  InStream,
  IpStream,
  type NumberType,
} from "../mod.ts";

const SIZES = ["u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64"];
const TYPES = ["u8", "i8", ...SIZES.flatMap((size) => [`${size}be`, `${size}le`])] as NumberType[];
const ROUNDS = 1500;
const buf = new Uint8Array(200);

/** A call of each kind. Together they take less than twenty lines of a log. */
const CALLS: ((input: Cursor | AsyncInStream, round: number) => unknown)[] = [
  (input) => input.line(),
  (input) => input.preview(),
  (input) => input.get(),
  (input) => input.putBack(),
  (input) => input.peek(3),
  (input) => input.scanf("%d%*c"),
  (input) => input.token("0-9a-f.:"),
  (input) => input.skipText(" - "),
  (input) => input.skipToken(" -"),
  (input) => input.readUntil(" "),
  (input) => input.skipUntil("HTTP/"),
  (input) => input.expect("1."),
  (input) => input.readText(2),
  (input) => input.split('"').next(),
  (input) => input.skipLine(),
  (input) => input.lineBytes(),
  (input) => input.line(buf),
  (input) => input.skipEol(),
  (input) => input.getByte(),
  (input) => input.peekBytes(4),
  (input, round) => input.readNumber(TYPES[round % TYPES.length]!),
  (input, round) => input.read(buf, round % 100),
  (input) => input.readBytes(6),
  (input) => input.skip(5),
  (input) => input.readBytesUntil(Uint8Array.of(10)),
  (input) => input.rawLine(),
  (input) => input.skipUntil("HTTP/"),
  (input) => input.readInteger(),
  (input) => input.readNumbers("u16be", 2),
  (input) => input.frame(4, (cursor) => cursor.getByte()),
  (input) => input.skipLine(),
  (input) => input.parse((cursor) => cursor.eol || cursor.eof || cursor.line()),
];

class Subclass extends InFile {}

/**
 * Uses every reading call on several kinds of stream, so that the engine cannot count on one of each.
 * `log` is a generated one that is not all ASCII.
 */
export async function useEveryInput(log: string): Promise<void> {
  const bytes = Deno.readFileSync(log).subarray(0, ROUNDS * 20 * 160);
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const served = listener.accept().then((conn) => new Blob([bytes]).stream().pipeTo(conn.writable));
  const inputs = [
    new InFile(log),
    new InFile(log, { encoding: "latin1", countLines: true }),
    new Subclass(log, { bufSize: 4096, lineEnd: "lf" }),
    new InMemory(bytes, { encoding: "windows-1252", invalid: "replace" }),
    new InStream(Deno.openSync(log)),
    new AsyncInStream(await Deno.open(log)),
    new AsyncInStream(new Blob([bytes]).stream()),
    new IpStream("127.0.0.1", listener.addr.port),
  ];
  for (const input of inputs) {
    await input.open();
    for (let round = 0; round < ROUNDS; round++) {
      for (const call of CALLS) await call(input, round);
    }
    await input.readAll();
    await input.close();
  }
  await served;
}
