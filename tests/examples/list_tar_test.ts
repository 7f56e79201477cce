import { assertEquals, assertMatch, assertNotEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { gunzipSync, gzipSync } from "node:zlib";
import { OutGzip } from "../../mod.ts";
import {
  deno,
  fromUtf8,
  hasProgram,
  isLinux,
  PROCESSES,
  raw,
  ROOT,
  run,
  tempDir,
  works,
} from "../support.ts";

type Dir = ReturnType<typeof tempDir>;

const isGnuTar = isLinux &&
  works(() =>
    fromUtf8(new Deno.Command("tar", { args: ["--version"] }).outputSync().stdout).includes("GNU")
  );

const list = (dir: Dir, name: string) =>
  run(deno("run", "-q", "--allow-read=.", `${ROOT}examples/list_tar.ts`, name), { cwd: dir.path });

const row = (size: number | string, name: string) => `${`${size}`.padStart(10)} ${name}\n`;

async function succeed(dir: Dir, ...command: string[]) {
  const { code, out, err } = await run(command, { cwd: dir.path, env: { LC_ALL: "C.UTF-8" } });
  assertEquals(code, 0, err);
  return out;
}

/** Checks that the sizes and names are those of `tar -tv`, where a device has numbers for a size. */
async function assertListsAsTar(dir: Dir, name: string, count: number) {
  const rows = (await succeed(dir, "tar", "-tvf", name)).trimEnd().split("\n").map((line) => {
    const [, size, name] = /^\S+ \S+ +(\S+) \S+ \S+ (.*?)(?: -> .*| link to .*|--Volume Header--)?$/
      .exec(line)!;
    return row(size.includes(",") ? 0 : size, name);
  });
  assertEquals(rows.length, count, name);
  assertEquals(await list(dir, name), { code: 0, out: rows.join(""), err: "" }, name);
}

// These spell an archive with one character for each byte.
const END = "\0".repeat(1024);
const padded = (text: string) => text.padEnd(Math.ceil(text.length / 512) * 512, "\0");

function header(name: string, type: string, size: number | string, isSigned = false) {
  const block = new Uint8Array(512);
  const sizeField = typeof size === "number" ? size.toString(8).padStart(11, "0") : size;
  const fields = { 0: name, 100: "0000644", 108: "0", 116: "0", 124: sizeField, 136: "0" };
  const more = { 148: " ".repeat(8), 156: type, 157: "target", 257: "ustar\x0000" };
  for (const [at, text] of Object.entries({ ...fields, ...more })) block.set(raw(text), +at);
  const sum = [...(isSigned ? Int8Array.from(block) : block)].reduce((a, b) => a + b);
  block.set(raw(`${sum.toString(8).padStart(6, "0")}\0`), 148);
  return String.fromCharCode(...block);
}

const member = (name: string, content: string, type = "0") =>
  header(name, type, content.length) + padded(content);

describe("the tar lister", PROCESSES, () => {
  it(
    "lists what tar made, and fails on a cut or damaged one",
    { ignore: !hasProgram("tar") },
    async () => {
      using dir = tempDir();
      const long = `${"d".repeat(70)}/${"f".repeat(70)}`;
      Deno.mkdirSync(dir.file("d".repeat(70)));
      const sizes = { "empty": 0, "a block": 512, "notes.txt": 100_001, [long]: 3 };
      for (const [name, size] of Object.entries(sizes)) dir.file(name, "x".repeat(size));
      const tar = ["tar", "--format=ustar", "-czf", "a.tgz", ...Object.keys(sizes)];
      assertEquals((await run(tar, { cwd: dir.path, env: { COPYFILE_DISABLE: "1" } })).code, 0);
      const rows = Object.entries(sizes).map(([name, size]) =>
        `${`${size}`.padStart(10)} ${name}\n`
      );
      assertEquals(await list(dir, "a.tgz"), { code: 0, out: rows.join(""), err: "" });

      const content = gunzipSync(Deno.readFileSync(dir.file("a.tgz")));
      const broken = {
        "ends at offset 5000": gzipSync(content.subarray(0, 5000)),
        "the input ends early": gzipSync(content).subarray(0, -1),
        "checksum is wrong": gzipSync(content).map((byte, i, all) =>
          i === all.length - 5 ? ~byte : byte
        ),
      };
      for (const [reason, bytes] of Object.entries(broken)) {
        const { code, err } = await list(dir, dir.file("broken.tgz", bytes));
        assertNotEquals(code, 0);
        assertStringIncludes(err, reason);
      }

      {
        await using ours = await new OutGzip(dir.file("ours.tgz")).open();
        await ours.put(content);
      }
      const { out } = await run(["tar", "-tzf", "ours.tgz"], { cwd: dir.path });
      assertEquals(out.trim().split("\n"), Object.keys(sizes));
    },
  );

  it("agrees with GNU tar in each of its formats", { ignore: !isGnuTar }, async () => {
    using dir = tempDir();
    const long = "长".repeat(60);
    Deno.mkdirSync(dir.file("short/folder"), { recursive: true });
    Deno.mkdirSync(dir.file("long"));
    for (const name of ["é 😀", "a\nb\t\x1b[2J\\\x7f\u0085", "x".repeat(90)]) {
      dir.file(`short/${name}`, name);
    }
    await succeed(dir, "sh", "-c", String.raw`printf x > "$(printf 'short/caf\351\346\227')"`);
    Deno.linkSync(dir.file("short/é 😀"), dir.file("short/hard"));
    Deno.symlinkSync("folder", dir.file("short/soft"));
    Deno.linkSync(dir.file(`long/${long}`, "text"), dir.file(`long/${long}2`));
    Deno.symlinkSync(long, dir.file("long/soft"));
    {
      // So many holes need more blocks for their map than the header.
      using sparse = Deno.createSync(dir.file(`long/${long}.sparse`));
      for (let i = 0; i < 30; i++) {
        sparse.seekSync(i * 65_536, Deno.SeekMode.Start);
        sparse.writeSync(raw("data"));
      }
      sparse.truncateSync(3_000_000);
    }
    for (
      const [flags, count] of [
        ["--format=v7 short", 8],
        ["--format=ustar -z short /dev/null", 9],
        ["--format=oldgnu -S long short", 13],
        ["--format=gnu -S -V label -g snapshot long short", 14],
        ["--format=pax -S -V label --pax-option=comment=hello long short", 14],
        ["--format=pax -S --sparse-version=0.0 long short", 13],
        ["--format=pax -S --sparse-version=0.1 long short", 13],
      ] as const
    ) {
      await succeed(dir, "tar", "-cf", "archive", ...flags.split(" "));
      await assertListsAsTar(dir, "archive", count);
    }
  });

  it(
    "agrees with GNU tar on what Python makes",
    { ignore: !isGnuTar || !hasProgram("python3") },
    async () => {
      using dir = tempDir();
      await succeed(
        dir,
        "python3",
        "-c",
        String.raw`
import io, tarfile
for name in "USTAR", "GNU", "PAX":
    format = getattr(tarfile, name + "_FORMAT")
    with tarfile.open(name, "w:gz", format=format, pax_headers={"comment": "a\nb=c"}) as tar:
        for path, kind, size in [
            ("\u957f" * 30 + "/" + "\u540d" * 30, b"0", 513), ("caf\udce9", b"0", 1),
            ("hard", b"1", 700), ("folder", b"5", 4096), ("pipe", b"6", 0), ("last", b"0", 2),
        ]:
            info = tarfile.TarInfo(path)
            info.type, info.size, info.linkname = kind, size, "last"
            tar.addfile(info, io.BytesIO(b"x" * size) if kind == b"0" else None)
`,
      );
      for (const name of ["USTAR", "GNU", "PAX"]) await assertListsAsTar(dir, name, 6);
    },
  );

  it("reads every way to give a size, a name and a checksum", async () => {
    using dir = tempDir();
    const archive = [
      member("x", "12 size=600\n15 path=a\nb=cd\n", "x") + header("-", "0", 0) +
      padded("x".repeat(600)),
      header("base 256", "0", "\x80".padEnd(10, "\0") + "\x02\x01") + padded("x".repeat(513)),
      header("hard", "1", 700) + header("folder/", "5", 4096),
      header("old \xe9", "\0", "     3 ", true) + padded("abc"),
      member("g", "12 path=all\n", "g") + member("-", "") + member("x", "12 path=own\n", "x"),
      member("-", "") + member("-", ""),
    ];
    dir.file("a.tar", raw(archive.join("") + END));
    const rows = [row(600, "a\\nb=cd"), row(513, "base 256"), row(0, "hard"), row(4096, "folder/")]
      .concat(row(3, "old \\351"), row(0, "all"), row(0, "own"), row(0, "all"));
    assertEquals(await list(dir, "a.tar"), { code: 0, out: rows.join(""), err: "" });
    if (isGnuTar) await assertListsAsTar(dir, "a.tar", rows.length);
  });

  it("reads standard input", async () => {
    const command = deno("run", "-q", `${ROOT}examples/list_tar.ts`, "-");
    const result = await run(command, { input: raw(member("a", "x") + END) });
    assertEquals(result, { code: 0, out: row(1, "a"), err: "" });
  });

  it("needs one end block, and warns if there is none", async () => {
    using dir = tempDir();
    const one = await list(dir, dir.file("one", raw(member("a", "x") + END.slice(512))));
    assertEquals(one, { code: 0, out: row(1, "a"), err: "" });
    const none = await list(dir, dir.file("none", gzipSync(raw(member("a", "x")))));
    assertEquals([none.code, none.out], [0, row(1, "a")]);
    assertStringIncludes(none.err, "no end blocks");
  });

  it("names what is wrong with an archive, in one line", async () => {
    using dir = tempDir();
    const good = member("a", "x");
    const long = member("././@LongLink", "n".repeat(600), "L") + good;
    for (
      const [reason, archive] of [
        ["is empty", ""],
        ["not a tar archive", "Some text.\n".repeat(100)],
        ["offset 1024 has a wrong checksum", good + good.replace("a", "b") + END],
        ["lone block of zeros", good + END.slice(512) + good + END],
        ['"12x" is not a size', header("a", "0", "12x".padEnd(12, "\0")) + END],
        ["is not a size", header("a", "0", "\xff".repeat(12)) + END],
        ['"1e3" is not a size', member("x", "12 size=1e3\n", "x") + good + END],
        ["pax record at offset 512", member("x", "11 size=600\n", "x") + good + END],
        ["device or pipe with a size", header("tty", "3", 9) + good + END],
        ["between the headers", long.slice(0, 1536)],
        ...[100, 700, 1200, 1600, 2048, 2100].map((end) => ["cut off", long.slice(0, end)]),
      ]
    ) {
      const { code, err } = await list(dir, dir.file("a.tar", raw(archive)));
      assertMatch(err, /^list_tar: .*\r?\n$/);
      assertStringIncludes(err, reason);
      assertEquals(code, 1, reason);
    }
  });
});
