// Replaces each OLD in a file with NEW, as `sed -i --follow-symlinks` does. Both are plain text.
// Every other byte stays, and so do the mode and the owner. After an error the file is unchanged.
//
//   deno run --allow-read --allow-write examples/replace.ts OLD NEW FILE
//
// A new file takes the place of the old one, so other hard links keep the old text. Access control
// lists and extended attributes are not copied.

import { InFile, OutFile, runTool, StreamError } from "../mod.ts";

/** Spells the UTF-8 of `text` with one character for each byte, as Latin-1 reads it from a file. */
function asBytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");
}

function copyReplacing(path: string, out: OutFile, old: string, fresh: string): void {
  // Latin-1 reads any bytes, so invalid text and a byte-order mark are copied as they are.
  using input = new InFile(path, { encoding: "latin1", lineEnd: "lf" }).open();
  if (/^(?:\xff\xfe|\xfe\xff)/.test(input.peek(2))) {
    throw new StreamError("ENOTSUP", `${path} is in UTF-16, which is not handled`);
  }
  // `rawLine` keeps the line end. The function keeps a `$` in NEW from being read as a pattern.
  while (!input.eof) out.put(input.rawLine().replaceAll(old, () => fresh));
}

await runTool(() => {
  const refusal = (text: string): Error => new StreamError("EINVAL", text);
  if (Deno.args.length !== 3) throw refusal("Give the old text, the new text and one file");
  const [old, fresh, path] = Deno.args as [string, string, string];
  if (old === "") throw refusal("OLD is empty");
  if (old.slice(0, -1).includes("\n")) throw refusal("OLD cannot span more than one line");
  OutFile.replace(path, (out) => copyReplacing(path, out, asBytes(old), asBytes(fresh)), {
    encoding: "latin1",
  });
});
