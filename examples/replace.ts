// Replaces each OLD in a file with NEW, as `sed -i --follow-symlinks` does. Both are plain text.
// Every other byte stays, and so do the mode and the owner. After an error the file is unchanged.
//
//   deno run --allow-read --allow-write examples/replace.ts OLD NEW FILE
//
// A new file takes the place of the old one, so other hard links keep the old text. Access control
// lists and extended attributes are not copied.

import { dirname } from "node:path";
import { InFile, OutFile, perr } from "../mod.ts";

/** Spells the UTF-8 of `text` with one character for each byte, as Latin-1 reads it from a file. */
function asBytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

function copyReplacing(path: string, out: OutFile, old: string, fresh: string): void {
  // Latin-1 reads any bytes, so invalid text and a byte-order mark are copied as they are.
  using input = new InFile(path, { encoding: "latin1", lineEnd: "lf" }).open();
  if (/^(?:\xff\xfe|\xfe\xff)/.test(input.peek(2))) {
    throw new Error(`${path} is in UTF-16, which is not handled`);
  }
  // `rawLine` keeps the line end. The function keeps a `$` in NEW from being read as a pattern.
  while (!input.eof) out.put(input.rawLine().replaceAll(old, () => fresh));
}

function copyOwnerAndMode({ uid, gid, mode }: Deno.FileInfo, path: string): void {
  if (Deno.build.os === "windows") return;
  // Only root may give a file away, and other users may choose only among their own groups.
  const hasGroup = tryChown(path, null, gid);
  const hasOwner = tryChown(path, uid, null);
  if (!hasGroup || !hasOwner) perr.putLine("replace: The owner or the group could not be kept");
  // The bits that run a program as its owner or group must not pass to another.
  Deno.chmodSync(path, mode! & (hasGroup && hasOwner ? 0o7777 : 0o777));
}

function tryChown(path: string, uid: number | null, gid: number | null): boolean {
  try {
    Deno.chownSync(path, uid, gid);
    return true;
  } catch {
    return false;
  }
}

function replace(old: string, fresh: string, name: string): void {
  if (old === "") throw new Error("OLD is empty");
  if (old.slice(0, -1).includes("\n")) throw new Error("OLD cannot span more than one line");
  const path = Deno.lstatSync(name).isSymlink ? Deno.realPathSync(name) : name;
  const info = Deno.statSync(path);
  if (!info.isFile) throw new Error(`${name} is not a regular file`);
  // This file has an unused name, and only we can read it. A rename needs it in the same folder.
  const temporary = Deno.makeTempFileSync({ dir: dirname(path), prefix: ".replace-" });
  try {
    {
      using out = new OutFile(temporary, { encoding: "latin1" }).open();
      copyReplacing(path, out, asBytes(old), asBytes(fresh));
      out.flush(); // A later write could clear bits of the mode.
      copyOwnerAndMode(info, temporary);
      out.sync(); // Without this, a power cut after the rename could leave an empty file.
    }
    Deno.renameSync(temporary, path);
  } catch (error) {
    Deno.removeSync(temporary);
    throw error;
  }
}

try {
  if (Deno.args.length !== 3) throw new Error("Give the old text, the new text and one file");
  replace(...Deno.args as [string, string, string]);
} catch (error) {
  perr.putf("replace: %s\n", (error as Error).message);
  Deno.exitCode = 1;
}
