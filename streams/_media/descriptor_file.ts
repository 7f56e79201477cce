/** An open file: the part of `Deno.FsFile` that streams use. */
export interface File {
  readSync(p: Uint8Array): number | null;
  writeSync(p: Uint8Array): number;
  seekSync(offset: number, whence: number): number;
  statSync(): { isFile: boolean; isDirectory: boolean; size: number };
  syncSync(): void;
  close(): void;
}

/** To read, to empty and write, or to append. With `x`, the file must be new. */
export type Flags = "r" | "w" | "a" | "wx" | "ax";

/** Opens a file with Node's API. That has no seek, so each read and write names its offset. */
export function descriptorFile(path: string, flags: Flags, mode?: number): File {
  const fs = process.getBuiltinModule("node:fs");
  const { O_WRONLY, O_APPEND } = fs.constants;
  const fd = fs.openSync(
    path,
    flags === "a" && mode === undefined ? O_WRONLY | O_APPEND : flags,
    mode,
  );
  const kind = fs.fstatSync(fd);
  const canSeek = kind.isFile() || kind.isBlockDevice();
  const usesOffset = canSeek && !flags.startsWith("a");
  let offset = 0;
  const move = (call: typeof fs.readSync, p: Uint8Array): number => {
    const count = call(fd, p, 0, Math.min(p.length, 2 ** 30), usesOffset ? offset : null);
    offset += count;
    return count;
  };
  return {
    readSync: (p) => move(fs.readSync, p) || null,
    writeSync: (p) => move(fs.writeSync as typeof fs.readSync, p),
    seekSync(distance, whence): number {
      if (!canSeek) throw Object.assign(new Error("Illegal seek"), { code: "ESPIPE" });
      return offset = distance + (whence === 2 ? fs.fstatSync(fd).size : whence === 1 ? offset : 0);
    },
    statSync: () => ({ isFile: kind.isFile(), isDirectory: kind.isDirectory(), size: kind.size }),
    syncSync: () => fs.fsyncSync(fd),
    close: () => fs.closeSync(fd),
  };
}
