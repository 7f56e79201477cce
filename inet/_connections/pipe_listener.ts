import { isGranted } from "../../streams/_internal.ts";
import { aliasOf, isAbstract, settleAfter } from "./socket_file.ts";

/**
 * A listening Unix socket, whose file is removed exactly once.
 *
 * Deno removes the path that it bound when the socket is freed. With an accept pending that is a
 * turn after `close()`, when the path may be a successor's. So Deno is given another path, and the
 * real one is a link that only this class removes.
 */
export class PipeListener {
  readonly socket: Deno.Listener;
  readonly #path: string;
  /** What identifies the file, so that another in its place is left alone. */
  readonly #inode: number | null;
  readonly #isLinked: boolean;

  constructor(path: string) {
    const linked = isAbstract(path) ? undefined : listenByLink(path);
    this.socket = linked ?? Deno.listen({ transport: "unix", path });
    this.#path = path;
    this.#inode = inodeOf(path);
    this.#isLinked = linked !== undefined;
    if (!isAbstract(path)) addEventListener("unload", this.#remove);
  }

  /** Removes the file. `closeSocket` closes the socket, and returns the accept that is pending. */
  close(closeSocket: () => Promise<void>[]): void {
    const forget = (): void => removeEventListener("unload", this.#remove);
    if (this.#isLinked) this.#remove();
    const pending = closeSocket();
    if (this.#isLinked || pending.length === 0) forget();
    // The file is Deno's to remove, and a successor must not bind before that.
    else settleAfter(this.#path, Promise.all(pending).then(forget));
  }

  readonly #remove = (): void => {
    try {
      if (inodeOf(this.#path) === this.#inode) Deno.removeSync(this.#path);
    } catch {
      // Someone else has removed it.
    }
  };
}

/** Gives `undefined` if `path` is taken, or if an alias is too long, not allowed or cannot be linked. */
function listenByLink(path: string): Deno.Listener | undefined {
  const alias = aliasOf(path);
  const needs = [
    { name: "read", path: alias },
    { name: "write", path: alias },
    { name: "net" },
  ] as const;
  let socket: Deno.Listener | undefined;
  try {
    if (!needs.every(isGranted)) return;
    socket = Deno.listen({ transport: "unix", path: alias });
    Deno.linkSync(alias, path);
    Deno.removeSync(alias);
    return socket;
  } catch {
    socket?.close();
  }
}

function inodeOf(path: string): number | null {
  try {
    return Deno.lstatSync(path).ino;
  } catch {
    return null;
  }
}
