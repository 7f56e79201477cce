import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync } from "node:zlib";
import { entries } from "../../examples/unzip.ts";
import { InMemory, InStream, OutMemory } from "../../mod.ts";
import {
  deno,
  fromRaw,
  hasProgram,
  isWindows,
  PROCESSES,
  PURE,
  raw,
  ROOT,
  run,
  tempDir,
  utf8,
  works,
} from "../support.ts";

const program = (...args: string[]) =>
  deno("run", "-q", "--allow-read=.", `${ROOT}examples/unzip.ts`, ...args);

/** Lists an archive from memory, and again from a pipe that gives 7 bytes a read. */
function list(archive: Uint8Array) {
  const rows = (input: InStream) =>
    Array.from(entries(input), ({ size, name }) => `${size} ${name}`);
  using memory = new InMemory(archive, { binary: true }).open();
  const found = rows(memory);
  memory.seekx(0);
  const source = { readSync: (p: Uint8Array) => memory.readSync(p.subarray(0, 7)) };
  using pipe = new InStream(source, { binary: true, autoClose: false }).open();
  assertEquals(rows(pipe), found);
  return found;
}

function refuses(archive: Uint8Array, reason: string) {
  assertMatch(assertThrows(() => list(archive), Error, reason).message, /^.*$/);
}

function refusesEveryCut(archive: Uint8Array) {
  for (let size = 4; size < archive.length; size++) {
    const error = assertThrows(() => list(archive.subarray(0, size)), Error);
    if (!("code" in error && error.code === "ENODATA")) {
      assertStringIncludes(error.message, "cut off");
    }
  }
}

interface Shape {
  /** This has one character for each byte, and so have `extra` and `descriptor`. */
  name?: string;
  extra?: string;
  /** The name in the central directory, if that is another. */
  listedName?: string;
  /** What comes before the entry. The offsets count it. */
  marker?: string;
  /** The signature of the data descriptor, if there is to be one. */
  descriptor?: string;
  /** Whether the sizes in the descriptor have 64 bits. */
  isWide?: boolean;
  isStored?: boolean;
  content?: string;
}

/** Writes an archive of one entry, in a shape that neither zip nor Python would choose. */
function archiveOf(shape: Shape) {
  const { name = "a", listedName = name, extra = "", marker = "", content = "hello" } = shape;
  const { descriptor, isWide, isStored } = shape;
  const data = isStored ? raw(content) : deflateRawSync(raw(content));
  const totals = [crc32(raw(content)), data.length, content.length];
  using out = new OutMemory({ encoding: "latin1" }).open();
  const header = (signature: string, stated: number[]) => {
    out.put(signature);
    out.putNumbers("u16le", [20, descriptor === undefined ? 0 : 8, isStored ? 0 : 8, 0, 33]);
    out.putNumbers("u32le", stated);
    out.putNumbers("u16le", [name.length, extra.length]);
  };
  header(`${marker}PK\x03\x04`, descriptor === undefined ? totals : [0, 0, 0]);
  out.put(name + extra + fromRaw(data) + (descriptor ?? ""));
  if (descriptor !== undefined) {
    out.putNumbers("u32le", isWide ? [totals[0], totals[1], 0, totals[2], 0] : totals);
  }
  const start = out.tellx();
  header("PK\x01\x02\x14\0", totals);
  out.put("\0".repeat(10));
  out.putNumber("u32le", marker.length);
  out.put(listedName + extra);
  const size = out.tellx() - start;
  out.put("PK\x05\x06\0\0\0\0\x01\0\x01\0");
  out.putNumbers("u32le", [size, start]);
  out.put("\0\0");
  return Buffer.from(out.bytes());
}

const SIGNED = "PK\x07\x08";
const ZIP64_FIELD = "\x01\0\x10\0" + "\0".repeat(16);
const withTail = (tail: string) => Buffer.concat([archiveOf({}), raw(tail)]);

const HAS_UNZIP = works(() => new Deno.Command("unzip", { args: ["-v"] }).outputSync().success);

/** Archives that `unzip -t` passes, each with its one row. */
const UNUSUAL: [Uint8Array, string][] = [
  ...[false, true].flatMap((isWide) =>
    ["", ZIP64_FIELD].flatMap((extra) =>
      ["", "hello"].flatMap((content) =>
        [{ descriptor: SIGNED }, { descriptor: "" }, { descriptor: SIGNED, isStored: true }].map((
          shape,
        ): [Uint8Array, string] => [
          archiveOf({ ...shape, isWide, extra, content }),
          `${content.length} a`,
        ])
      )
    )
  ),
  ...[
    ...["\r\n", "\n", "\x1a", "\0\0x", "<html>PK</html>", "x".repeat(65_000)].map(withTail),
    ...[SIGNED, "PK00"].map((marker) => archiveOf({ marker })),
  ].map((archive): [Uint8Array, string] => [archive, "5 a"]),
  [archiveOf({ name: "d\\a" }), "5 d\\a"],
  [archiveOf({ name: "d\\", content: "" }), "0 d\\"],
];

describe("the zip checker", PURE, () => {
  it("reads descriptors with and without their signature", () => {
    for (
      const shape of [{ descriptor: SIGNED }, { descriptor: "" }, {
        descriptor: SIGNED,
        isStored: true,
      }]
    ) {
      assertEquals(list(archiveOf(shape)), ["5 a"]);
      assertEquals(list(archiveOf({ ...shape, content: "" })), ["0 a"]);
      refusesEveryCut(archiveOf(shape));
    }
    // The first signature in this content is followed by the right size, and the second by the end.
    const content = `ab${SIGNED}crc!\x02\0\0\0\x02\0\0\0${SIGNED}`;
    assertEquals(list(archiveOf({ descriptor: SIGNED, isStored: true, content })), ["22 a"]);
    refuses(archiveOf({ descriptor: "", isStored: true }), "no signature");
  });

  it("reads descriptors of either width, split markers, backslashes and a tail", () => {
    for (const [archive, row] of UNUSUAL) assertEquals(list(archive), [row]);
  });

  it("finds damage in a wide descriptor", () => {
    const whole = archiveOf({ descriptor: SIGNED, isWide: true });
    const start = whole.indexOf(SIGNED) + 4;
    for (let at = 0; at < 20; at++) {
      const flipped = whole.map((byte, i) => i === start + at ? byte ^ 1 : byte);
      refuses(flipped, at < 4 ? "a: The CRC is wrong" : "a: The size is wrong");
    }
    refusesEveryCut(whole);
  });

  it("takes a slash and a backslash as the same in the two copies of a name", () => {
    assertEquals(list(archiveOf({ name: "d\\a", listedName: "d/a" })), ["5 d\\a"]);
    assertEquals(list(archiveOf({ name: "d/a", listedName: "d\\a" })), ["5 d/a"]);
    refuses(archiveOf({ name: "d\\a", listedName: "d/b" }), "does not match the entry");
  });

  it("refuses a name that climbs to a parent folder, by slashes or backslashes", () => {
    for (const name of ["..", "../a", "..\\a", "d/..\\../a", "d\\..\\..\\a", "d/.."]) {
      refuses(archiveOf({ name }), "lead out of its folder");
    }
    const crc = fromRaw(new Uint8Array(Uint32Array.of(crc32("a")).buffer));
    refuses(archiveOf({ extra: `up\x09\0\x01${crc}..\\a` }), "lead out of its folder");
    assertEquals(list(archiveOf({ name: "..d\\a.." })), ["5 ..d\\a.."]);
  });

  it("refuses a tail that hides the end record, unless it is padding", () => {
    refuses(withTail("x".repeat(100_000)), "Other data follows the archive, over 64 KiB");
    refuses(withTail(`\r\n${fromRaw(archiveOf({}))}`), "the end of another");
    assertEquals(list(withTail("\0".repeat(100_000))), ["5 a"]);
  });

  it("names splitting when an archive with a split marker ends early", () => {
    for (const shape of [{}, { descriptor: SIGNED, isStored: true }]) {
      const whole = archiveOf({ ...shape, marker: SIGNED });
      for (let size = 4; size < whole.length; size++) refuses(whole.subarray(0, size), "split");
    }
  });

  it("decodes names, and escapes their control characters", () => {
    const unicode = (of: string) =>
      `up\x08\0\x01${fromRaw(new Uint8Array(Uint32Array.of(crc32(of)).buffer))}\xe2\x82\xac`;
    const cases: [Shape, string][] = [
      [{ name: "\x80\x8fland \xe1\xfe\xff" }, "ÇÅland ß■\u00a0"],
      [{ name: fromRaw(utf8("Åland")) }, "Åland"],
      [{ name: "a\n\x1b[2J" }, "a%0A%1B[2J"],
      [{ name: "?", extra: unicode("?") }, "€"],
      [{ name: "renamed", extra: unicode("?") }, "renamed"],
      [{ extra: "\0\0\0" }, "a"],
    ];
    for (const [shape, name] of cases) assertEquals(list(archiveOf(shape)), [`5 ${name}`]);
  });

  it("finds damage in an entry, the directory and the end record", () => {
    const whole = archiveOf({ isStored: true });
    const [central, end] = [whole.indexOf("PK\x01\x02"), whole.indexOf("PK\x05\x06")];
    const flipped = (at: number) => whole.map((byte, i) => i === at ? byte ^ 1 : byte);
    refuses(flipped(0), "not a zip archive");
    refuses(flipped(6), "a: Encryption is not handled");
    refuses(flipped(8), "a: Compression method 1 is not handled");
    for (const at of [14, central - 1]) refuses(flipped(at), "a: The CRC is wrong");
    refuses(flipped(22), "a: The size is wrong");
    for (const at of [10, 16, 20, 24, 42, 46]) {
      refuses(flipped(central + at), "does not match the entry");
    }
    for (const at of [central, end]) refuses(flipped(at), "damaged");
    for (const at of [10, 12, 16]) refuses(flipped(end + at), "does not match the directory");
    const emptyEnd = Buffer.from(whole.subarray(end)).fill(0, 4, 16);
    refuses(Buffer.concat([whole.subarray(0, central), emptyEnd]), "missing from the central");
    refuses(Buffer.concat([whole, whole]), "Other data follows");
    assertEquals(list(Buffer.concat([whole, new Uint8Array(100)])), ["5 a"]);
    for (let size = 0; size < 4; size++) refuses(whole.subarray(0, size), "not a zip archive");
  });
});

const PYTHON = `
import io, zipfile
class Pipe(io.BytesIO):
    def seek(self, *args): raise OSError()
def write(name, sink, method, zip64):
    with zipfile.ZipFile(sink, "w", method) as archive:
        archive.comment = b"a comment"
        for entry, content in [("d/", b""), ("\\u20ac", b"hello" * 9), ("inner", inner)]:
            with archive.open(entry, "w", force_zip64=zip64) as out: out.write(content)
    open(name, "wb").write(sink.getvalue())
    return sink.getvalue()
inner = b""
inner = write("inner", Pipe(), 0, False)
write("bzip2", io.BytesIO(), zipfile.ZIP_BZIP2, False)
zipfile.ZipFile("empty", "w").close()
for zip64 in [False, True]:
    if zip64: zipfile.ZIP_FILECOUNT_LIMIT = 1
    for sink in [io.BytesIO, Pipe]:
        for method in [0, 8]: write(f"{sink.__name__}-{method}-{zip64}.zip", sink(), method, zip64)
`;

describe("the zip checker", PROCESSES, () => {
  it("reads what Info-ZIP writes", { ignore: isWindows || !hasProgram("zip") }, async () => {
    using dir = tempDir();
    Deno.mkdirSync(dir.file("d"));
    dir.file("d/Åland", "hello ".repeat(1000));
    dir.file("empty", "");
    const zip = async (command: string) => {
      const { code, err } = await run(["sh", "-c", `rm -f a.zip; ${command}`], { cwd: dir.path });
      assertEquals(code, 0, err);
      return Deno.readFileSync(dir.file("a.zip"));
    };
    const options = ["", "-0", "-fz", "-fd", "-s 10m", "-s 10m -fz"];
    for (const target of [...options.map((option) => `${option} a.zip`), "-", "-0 -"]) {
      const archive = await zip(
        `zip -qr ${target} d empty${target.endsWith("-") ? " | cat > a.zip" : ""}`,
      );
      assertEquals(list(archive), ["0 d/", "6000 d/Åland", "0 empty"], target);
    }
    const filtered = await zip("echo hello | zip -q | cat > a.zip");
    assertEquals(list(filtered), ["6 -"]);
    refusesEveryCut(filtered);
    refusesEveryCut(await zip("zip -qr -fz a.zip d"));
    refuses(await zip("zip -q -P secret a.zip d/*"), "d/Åland: Encryption is not handled");

    dir.file("large", "x".repeat(100_000));
    refuses(await zip("zip -q -0 -s 64k a.zip large"), "split");
    refuses(Deno.readFileSync(dir.file("a.z01")), "split into parts");
  });

  it("agrees with unzip on unusual archives", { ignore: !HAS_UNZIP }, async () => {
    using dir = tempDir();
    const unzip = (archive: Uint8Array) => run(["unzip", "-t", dir.file("a.zip", archive)]);
    for (const [archive] of UNUSUAL) {
      const { code, out } = await unzip(archive);
      assertEquals(code, 0, out);
      const [{ name }] = entries(new InMemory(archive, { binary: true }).open());
      assertEquals(name, /testing: (\S+) +OK/.exec(out)?.[1]);
    }
    assertEquals((await unzip(withTail("x".repeat(100_000)))).code, 9);
  });

  it("reads what Python writes", { ignore: !hasProgram("python3") }, async () => {
    using dir = tempDir();
    assertEquals(await run(["python3", "-c", PYTHON], { cwd: dir.path }), {
      code: 0,
      out: "",
      err: "",
    });
    const read = (name: string) => Deno.readFileSync(dir.file(name));
    const names = [...Deno.readDirSync(dir.path)].filter(({ name }) => name.endsWith(".zip"));
    assertEquals(names.length, 8);
    for (const { name } of names) {
      assertEquals(list(read(name)), ["0 d/", "45 €", `${read("inner").length} inner`], name);
    }
    refusesEveryCut(read("Pipe-0-True.zip"));
    assertEquals(list(read("empty")), []);
    refuses(read("bzip2"), "Compression method 12 is not handled");
  });

  it("reads a file or standard input, and fails in one line", async () => {
    using dir = tempDir();
    const input = archiveOf({ descriptor: SIGNED });
    dir.file("a.zip", input);
    const out = "         5 a\n";
    assertEquals(await run(program("a.zip"), { cwd: dir.path }), { code: 0, out, err: "" });
    assertEquals(await run(program(), { input }), { code: 0, out, err: "" });
    const cut = await run(program("-"), { input: input.subarray(0, -1) });
    assertEquals([cut.code, cut.out], [1, out]);
    assertMatch(cut.err, /^unzip: The archive is cut off\. .*\n$/);
  });
});
