// A pack of git is a row of zlib streams, and only the end of one tells where the next starts.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { createHash } from "node:crypto";
import { AsyncInStream, type Cursor, InFile } from "../../mod.ts";
import { hasProgram, isWindows, PROCESSES, run, tempDir } from "../support.ts";

type Dir = ReturnType<typeof tempDir>;

const TYPES = [undefined, "commit", "tree", "blob", "tag"];
const OFFSET_DELTA = 6, NAMED_DELTA = 7;

/** An object as it is packed. A delta has the offset or the name of its base in place of a type. */
interface Packed {
  offset: number;
  size: number;
  type?: string;
  base?: number | string;
}

function packHead(input: Cursor) {
  input.expect("PACK\0\0\0\x02");
  return input.readNumber("u32be");
}

function objectHead(input: Cursor): Packed {
  const offset = input.tellx();
  const first = input.readNumber("u8");
  const kind = first >> 4 & 7;
  const size = (first & 15) + (first & 128 ? 16 * input.readNumber("varint") : 0);
  if (kind === NAMED_DELTA) return { offset, size, base: input.readBytes(20).toHex() };
  if (kind !== OFFSET_DELTA) return { offset, size, type: TYPES[kind] };
  let distance = -1;
  for (let byte = 128; byte & 128; distance = (distance + 1) * 128 + (byte & 127)) {
    byte = input.readNumber("u8");
  }
  return { offset, size, base: offset - distance };
}

function readSync(path: string) {
  using pack = new InFile(path, { binary: true }).open();
  const hash = createHash("sha1"), tap = pack.tap(hash);
  const objects = Array.from({ length: pack.parse(packHead) }, () => {
    const head = pack.parse(objectHead);
    using content = pack.takeInflated("deflate", { binary: true });
    assertEquals(content.readAll().length, head.size);
    return head;
  });
  tap.end();
  assertEquals(pack.peekBytes(21).toHex(), hash.digest("hex"));
  return { objects, end: pack.tellx(), checksum: pack.readAll().toHex() };
}

async function readAsync(path: string, bufSize: number | undefined) {
  await using pack = await new AsyncInStream(await Deno.open(path), { binary: true, bufSize })
    .open();
  const objects: Packed[] = [];
  const hash = createHash("sha1"), tap = pack.tap(hash);
  for (let left = await pack.parse(packHead); left > 0; left--) {
    const head = await pack.parse(objectHead);
    await using content = pack.takeInflated("deflate", { binary: true });
    // Every other object is left unread, so that closing must find its end.
    if (left % 2) assertEquals((await content.readAll()).length, head.size);
    objects.push(head);
  }
  tap.end();
  assertEquals((await pack.peekBytes(21)).toHex(), hash.digest("hex"));
  return { objects, end: pack.tellx(), checksum: (await pack.readAll()).toHex() };
}

async function git(dir: Dir, args: string[], input = "") {
  const env = { GIT_CONFIG_GLOBAL: isWindows ? "NUL" : "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  // A hook that runs the tests sets GIT_DIR, which must not lead git to another repository.
  const { code, out, err } = await run(["git", "--git-dir=.", ...args], {
    cwd: dir.path,
    env,
    input,
  });
  assertEquals(code, 0, err);
  return out.trim();
}

/** A history for `git fast-import`, with a tag, an empty file and a large one that changes. */
function history() {
  const data = (text: string) => `data ${text.length}\n${text}\n`;
  const person = "A <a@example.com> 1700000000 +0000";
  const lines = Array.from({ length: 20_000 }, (_, i) => `${i * i * 7919 % 1_000_003}\n`);
  const commits = Array.from({ length: 12 }, (_, i) => {
    lines[i * 1500] = `change ${i}\n`;
    return `commit refs/heads/main\ncommitter ${person}\n${data(`Change ${i}`)}` +
      `M 644 inline large\n${data(lines.join(""))}M 644 inline new/${i}\n${data("x".repeat(i))}`;
  });
  return `${commits.join("")}tag v1\nfrom refs/heads/main\ntagger ${person}\n${data("One")}`;
}

describe("takeInflated", { ...PROCESSES, ignore: !hasProgram("git") }, () => {
  it("finds each object of a git pack, as git verify-pack does", async () => {
    using dir = tempDir();
    await git(dir, ["init", "-q", "--bare", "--object-format=sha1"]);
    await git(dir, ["fast-import", "--quiet"], history());
    for (const [baseKind, ...flags] of [["string"], ["number", "--delta-base-offset"]]) {
      const checksum = await git(dir, ["pack-objects", "-q", "--all", ...flags, "test"]);
      const path = dir.file(`test-${checksum}.pack`);
      // A row has a name, a type, a size, the size in the pack and an offset.
      const rows = (await git(dir, ["verify-pack", "-v", path])).split("\n")
        .filter((line) => /^[\da-f]{40} /.test(line)).map((line) => line.split(/ +/));
      const offsets = new Map(rows.map((row) => [row[0], Number(row[4])]));
      const expected = rows.map(([, type, size, , offset]) => `${type} ${size} at ${offset}`);
      assertEquals([...new Set(rows.map((row) => row[1]))].sort(), [
        "blob",
        "commit",
        "tag",
        "tree",
      ]);

      for (
        const pack of [readSync(path), await readAsync(path, undefined), await readAsync(path, 61)]
      ) {
        const typeOf = ({ type, base }: Packed): string => {
          const offset = typeof base === "string" ? offsets.get(base) : base;
          return type ?? typeOf(pack.objects.find((object) => object.offset === offset)!);
        };
        assertEquals(
          pack.objects.map((it) => `${typeOf(it)} ${it.size} at ${it.offset}`),
          expected,
        );
        assertEquals([pack.end, pack.checksum], [Deno.statSync(path).size - 20, checksum]);
        const bases = pack.objects.filter(({ type }) => !type).map(({ base }) => typeof base);
        assertEquals([...new Set(bases)], [baseKind]);
      }
    }
  });
});
