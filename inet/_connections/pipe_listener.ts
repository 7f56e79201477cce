import { ignore, isGranted, type Named, withValue } from "../../streams/_internal.ts";
import { orElse } from "../_errors/or_else.ts";
import { binder } from "../_runtime/binder.ts";
import type { Listener } from "../_runtime/bound_socket.ts";
import { aliasOf, isAbstract, unsettled } from "./socket_file.ts";

/**
 * A listening Unix socket, whose file is removed exactly once.
 *
 * A runtime removes the path that it bound when the socket is freed, whoever has it by then. On Deno
 * with an accept pending, that is a turn after `close()`. So the runtime is given another path, and
 * the real one is a link that only this class removes.
 */
export class PipeListener {
  readonly socket: Listener;
  readonly #path: string;
  /** What identifies the file, so that another in its place is left alone. */
  readonly #inode: number | undefined;
  readonly #isLinked: boolean;
  /** Calls off the removal at the end of the process. */
  readonly #forget: () => void;

  private constructor(owner: Named, path: string, socket: Listener, isLinked: boolean) {
    this.socket = socket;
    this.#path = path;
    this.#inode = inodeOf(path);
    this.#isLinked = isLinked;
    this.#forget = isAbstract(path) ? ignore : binder(owner).atExit(() => this.#remove());
  }

  /** Listens at `path`, at once if the runtime can. */
  static open(owner: Named, path: string): PipeListener | Promise<PipeListener> {
    return withValue(listenByLink(owner, path), (linked) =>
      withValue(
        linked ?? binder(owner).listenUnix(owner, path),
        (socket) => new PipeListener(owner, path, socket, linked !== undefined),
      )) as PipeListener | Promise<PipeListener>;
  }

  /** Removes the file. `closeSocket` closes the socket, and returns the accept that is pending. */
  close(closeSocket: () => Promise<void>[]): void {
    if (this.#isLinked) this.#remove();
    const pending = closeSocket();
    if (this.#isLinked || pending.length === 0) this.#forget();
    // The file is the runtime's to remove, and a successor must not bind before that.
    else unsettled.add(this.#path, Promise.all(pending).then(this.#forget));
  }

  #remove(): void {
    try {
      if (inodeOf(this.#path) !== this.#inode) return;
      process.getBuiltinModule("node:fs").unlinkSync(this.#path);
    } catch {
      // Someone else has removed it.
    }
  }
}

/** Gives `undefined` if `path` is taken, or if an alias is too long, not allowed or cannot be linked. */
function listenByLink(
  owner: Named,
  path: string,
): Listener | undefined | Promise<Listener | undefined> {
  if (isAbstract(path)) return undefined;
  const alias = aliasOf(path);
  const needs = [
    { name: "read", path: alias },
    { name: "write", path: alias },
    { name: "net" },
  ] as const;
  const link = (socket: Listener): Listener | undefined => {
    const { linkSync, unlinkSync } = process.getBuiltinModule("node:fs");
    try {
      linkSync(alias, path);
      unlinkSync(alias);
      return socket;
    } catch {
      socket.close();
    }
  };
  const listen = (): Listener | Promise<Listener> => binder(owner).listenUnix(owner, alias);
  return orElse(
    () => needs.every(isGranted) ? withValue(listen(), link) : undefined,
    () => undefined,
  );
}

function inodeOf(path: string): number | undefined {
  try {
    return process.getBuiltinModule("node:fs").lstatSync(path).ino;
  } catch {
    return undefined;
  }
}
