// Opens files so that a directory is `EISDIR` on every system.

import type { OutFileOptions, SyncSource } from "../types.ts";
import { RegularFile } from "./regular_file.ts";
import { isWindows } from "../_support/system.ts";
import { type File, mayStat, openFile } from "./runtime.ts";

export function openToRead(path: string): SyncSource {
  const file = openFile(path, "r");
  const { isFile, size } = refuseDirectory(file);
  // On macOS, /dev/stdin and /dev/fd share the offset of a file that is open already.
  return isFile && !path.startsWith("/dev/") ? new RegularFile(file, size) : file;
}

export function openToWrite(path: string, options: OutFileOptions): File {
  const { append, createNew, mode = 0o644 } = options;
  // Windows lets a directory be opened for appending. It refuses to empty one, but with an error
  // other than `EISDIR`.
  const checksKind = isWindows && mayStat(path);
  let file: File;
  try {
    file = openFile(path, `${append ? "a" : "w"}${createNew ? "x" : ""}`, mode);
  } catch (error) {
    throw checksKind && !append && !createNew && opensAsDirectory(path) ? directoryError() : error;
  }
  if (checksKind) refuseDirectory(file);
  return file;
}

/** Returns the kind of `file`. A directory is closed and refused. */
function refuseDirectory(file: File): ReturnType<File["statSync"]> {
  const kind = kindOf(file);
  if (!kind.isDirectory) return kind;
  file.close();
  throw directoryError();
}

function opensAsDirectory(path: string): boolean {
  try {
    const file = openFile(path, "a");
    const { isDirectory } = kindOf(file);
    file.close();
    return isDirectory;
  } catch {
    return false;
  }
}

function kindOf(file: File): ReturnType<File["statSync"]> {
  try {
    return file.statSync();
  } catch {
    // Windows tells nothing about a device such as NUL.
    return { isFile: false, isDirectory: false, size: 0 };
  }
}

function directoryError(): Error {
  return Object.assign(new Error("Is a directory"), { code: "EISDIR" });
}
