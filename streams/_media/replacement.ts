import { failure } from "../_errors/failure.ts";
import { errorCode } from "../_errors/system_error.ts";
import { isWindows } from "../_support/system.ts";
import { descriptorFile } from "./descriptor_file.ts";
import { type File, mayStat, nodeFs, onEnding, requireRuntime } from "./runtime.ts";

/** The most symbolic links in a row, as on Linux. */
const MOST_LINKS = 40;

interface Ownership {
  uid: number;
  gid: number;
  mode: number;
}

/**
 * The new files that have been neither renamed nor removed yet. The set is made with the first one.
 */
let unfinished: Set<Replacement> | undefined;

/** A new file beside an old one, which takes the old one's place in one step or is removed. */
export class Replacement {
  /** The new file, for the stream that writes it. Closing this leaves the descriptor open. */
  readonly sink: File;
  readonly #target: string;
  readonly #old: Ownership | undefined;
  readonly #mode: number;
  #path = "";
  #file: File;
  /**
   * Set if the new file was removed at an uncaught error, and the program then went on. This
   * descriptor can still read the content.
   */
  #orphan: File | undefined;

  /** Makes the new file. `mode` is for the case that `path` does not exist yet. */
  constructor(path: string, mode: number) {
    requireRuntime({ streamName: path }, "A file");
    this.#old = ownershipOf(path);
    this.#target = finalPath(path);
    // Until it has the old file's owner and mode, nobody else may read it.
    this.#mode = this.#old === undefined ? mode : 0o600;
    this.#file = this.#create();
    this.sink = { ...this.#file, close() {} };
    (unfinished ??= Replacement.#watchEnding()).add(this);
  }

  /** Stores the new file on the disk, and puts it in place. After a failure, call `discard`. */
  commit(): void {
    if (this.#orphan !== undefined) this.#restore(this.#orphan);
    if (this.#old !== undefined && !isWindows) copyOwnership(this.#old, this.#path);
    this.#file.syncSync();
    this.#close();
    nodeFs().renameSync(this.#path, this.#target);
    syncFolder(folderOf(this.#target));
  }

  /** Removes the new file. It never throws. */
  discard(): void {
    attempt(() => this.#close());
    attempt(() => nodeFs().unlinkSync(this.#path));
  }

  /** The name does not hold that of the old file, which may be as long as a name can be. */
  #create(): File {
    this.#path = `${folderOf(this.#target)}/.${crypto.randomUUID()}.tmp`;
    return descriptorFile(this.#path, "wx", this.#mode);
  }

  #close(): void {
    if (!unfinished!.delete(this)) return;
    this.#orphan?.close();
    this.#file.close();
  }

  #restore(orphan: File): void {
    const [nameless, piece] = [this.#file, new Uint8Array(256 * 1024)];
    this.#file = this.#create();
    nameless.close();
    for (let size; (size = orphan.readSync(piece)) !== null;) {
      for (let at = 0; at < size;) at += this.#file.writeSync(piece.subarray(at, size));
    }
  }

  /**
   * Removes the unfinished files when the process ends. Deno does not tell whether an uncaught
   * error will end it, so in that case each file loses its name but its content is kept.
   */
  static #watchEnding(): Set<Replacement> {
    const all = new Set<Replacement>();
    onEnding((_isEnding, isFinal) => {
      for (const each of all) {
        attempt(() => {
          if (!isFinal) each.#orphan ??= descriptorFile(each.#path, "r");
          nodeFs().unlinkSync(each.#path);
        });
      }
    });
    return all;
  }
}

/** The owner and mode of the file at `path`, if there is one. Any other kind of thing is `EINVAL`. */
function ownershipOf(path: string): Ownership | undefined {
  const kind = nodeFs().statSync(path, { throwIfNoEntry: false });
  if (kind === undefined || kind.isFile()) return kind;
  throw failure({ streamName: path }, "EINVAL", "Cannot replace what is not a regular file");
}

/** The absolute path that `given` leads to, which may not exist. */
function finalPath(given: string): string {
  const fs = nodeFs(), { isAbsolute } = process.getBuiltinModule("node:path");
  let path = isAbsolute(given) ? given : `${process.cwd()}/${given}`;
  for (let links = 0; links <= MOST_LINKS; links++) {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
    if (fs.existsSync(path)) return fs.realpathSync.native(path);
    // Deno drops `dir/..` from a path without looking at `dir`, which is wrong if that is a
    // symbolic link. So the folder is resolved first.
    const to = fs.readlinkSync(path);
    path = isAbsolute(to) ? to : `${fs.realpathSync.native(folderOf(path))}/${to}`;
  }
  throw failure({ streamName: given }, "ELOOP", "Too many levels of symbolic links");
}

function folderOf(path: string): string {
  return process.getBuiltinModule("node:path").dirname(path);
}

/** Only root may give a file away, and other users may choose only among their own groups. */
function copyOwnership({ uid, gid, mode }: Ownership, path: string): void {
  const fs = nodeFs(), own = fs.statSync(path);
  const hasGroup = own.gid === gid || attempt(() => fs.chownSync(path, own.uid, gid));
  const hasOwner = own.uid === uid ||
    attempt(() => fs.chownSync(path, uid, hasGroup ? gid : own.gid));
  // The bits that run a program as its owner or group must not pass to another.
  let bits = mode & (hasGroup && hasOwner ? 0o7777 : 0o777);
  // The group has changed, so some people move between "group" and "others". Both get only the
  // permissions that both had.
  if (!hasGroup) bits = (bits & 0o700) | (bits & bits >> 3 & 0o7) * 0o11;
  try {
    fs.chmodSync(path, bits);
  } catch (error) {
    // Some file systems have no modes.
    if (!["EPERM", "EACCES", "ENOTSUP"].includes(errorCode(error))) throw error;
  }
}

/** Stores the renaming too, where the system can. Without that, a power cut leaves the old file. */
function syncFolder(path: string): void {
  if (isWindows || !mayStat(path)) return;
  attempt(() => {
    const folder = descriptorFile(path, "r");
    attempt(() => folder.syncSync());
    folder.close();
  });
}

/** Runs a step that may fail, and tells whether it worked. */
function attempt(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}
