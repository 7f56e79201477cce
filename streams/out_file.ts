import { checkCount } from "./_errors/checks.ts";
import { failure } from "./_errors/failure.ts";
import { checkFileKeys, fileOptions } from "./_errors/file_options.ts";
import { checkOptions } from "./_errors/options.ts";
import { errorCode, toStreamError } from "./_errors/system_error.ts";
import { checkBody, settle } from "./_life/settle.ts";
import { openToWrite } from "./_media/files.ts";
import { isWrapped } from "./_media/inner_stream.ts";
import { toPath } from "./_media/path.ts";
import { Replacement } from "./_media/replacement.ts";
import type { File } from "./_media/runtime.ts";
import { traitsFor } from "./_support/traits.ts";
import { IO_END } from "./constants.ts";
import { OutStream } from "./out_stream.ts";
import type { OutFileOptions, OutOptions } from "./types.ts";

/**
 * Writes a file, with the calls of {@linkcode OutStream}. It needs `--allow-write`.
 *
 * `open()` creates the file if it is missing, and empties it unless `append` is set. It is `ENOENT`
 * if the directory is missing, `EISDIR` if the path is a directory, and `EACCES` if the system or
 * Deno denies access. With `createNew`, it is `EEXIST` if the path exists. To change a file without
 * the risk of leaving half of it, use {@linkcode OutFile.replace}.
 *
 * @example
 * ```ts
 * import { OutFile } from "@ptypes/core/streams";
 * import { assertEquals } from "@std/assert";
 *
 * const path = Deno.makeTempFileSync();
 * {
 *   using file = new OutFile(path).open();
 *   file.putf("%s=%d\n", "answer", 42);
 * }
 * assertEquals(Deno.readTextFileSync(path), "answer=42\n");
 * Deno.removeSync(path);
 * ```
 */
export class OutFile extends OutStream {
  /**
   * Whether the next `open()` keeps the content of the file. Every write then goes to the end, and
   * a seek beyond the buffer is `ESPIPE`.
   */
  append: boolean;
  /** The permissions that the next `open()` gives to a file that it creates, before the umask. */
  mode: number;

  #fileName: string;
  readonly #createNew: boolean | undefined;
  #file: File | undefined;
  /** Present if the stream writes the new file of `replace`. */
  #replacement: Replacement | undefined;

  /**
   * Makes a closed stream. The file is not touched until `open()`.
   *
   * @param fileName A path, or a `file:` URL.
   * @param options The options, or a boolean that stands for `append`.
   * @throws {StreamError} `EINVAL` if `options` is neither of those, an option is invalid, or a URL
   * has another scheme.
   */
  constructor(fileName: string | URL = "", options: OutFileOptions | boolean = {}) {
    options = fileOptions(new.target, options);
    super(() => this.#file = this.#openFile(), { ...options, autoClose: true });
    this.#fileName = toPath(fileName);
    checkFileKeys({ streamName: this.#fileName }, options);
    this.append = options.append ?? false;
    this.mode = options.mode ?? 0o644;
    this.#createNew = options.createNew;
    if (new.target === OutFile) traitsFor(this).isSealed = true;
  }

  /**
   * Replaces a file, or creates it. The path then holds either the old content or all of the new,
   * even if the process is killed or the power fails. It needs `--allow-read` and `--allow-write`
   * for the file's folder.
   *
   * `body` writes a new file beside the old one. Once it has returned, that file is stored on the
   * disk and renamed into place. If `body` throws, a write fails or the process exits, the new file
   * is removed. A process that is killed leaves it behind, as a hidden file that ends in `.tmp`.
   *
   * A symbolic link is followed. The file keeps its mode, and its owner where the system allows. If
   * the group cannot be kept, the mode is narrowed so that nobody gains access. Other hard links
   * keep the old content, and access control lists and extended attributes are not kept.
   *
   * @example Changing a file in place
   * ```ts
   * import { InFile, OutFile } from "@ptypes/core/streams";
   * import { assertEquals } from "@std/assert";
   *
   * const folder = Deno.makeTempDirSync(), path = `${folder}/names`;
   * OutFile.replace(path, (file) => file.put("ada"));
   * OutFile.replace(path, (file) => {
   *   using old = new InFile(path).open();
   *   file.put(old.line().toUpperCase());
   * });
   * assertEquals(Deno.readTextFileSync(path), "ADA");
   * Deno.removeSync(folder, { recursive: true });
   * ```
   *
   * @typeParam T What `body` returns.
   * @param path A path, or a `file:` URL.
   * @param body Gets an open stream, which goes by the name `path` and opens only once. It may close
   * that stream, and it may return a promise, which the renaming then waits for.
   * @param options How the stream writes. `mode` is for a file that does not exist yet.
   * @returns The result of `body`.
   * @throws {StreamError} `EINVAL` if the path is anything but a regular file, or `body` has left
   * open a stream that wraps this one.
   * @throws {StreamError} `ECANCELED` if `body` cancelled the stream and returned.
   * @throws {StreamError} The failure of a write, such as `ENOSPC`, even if `body` caught it.
   */
  static replace<T>(
    path: string | URL,
    body: (file: OutFile) => T,
    options: OutOptions & { mode?: number | undefined } = {},
  ): T {
    const file = new OutFile(path, checkOptions(OutFile, options));
    checkBody(file, body);
    const replacement = file.#beginReplacing();
    const giveUp = (): void => {
      file.cancel();
      replacement.discard();
    };
    const finish = (): void => settle(() => file.#commit(replacement), () => {}, giveUp);
    return settle(() => body(file.open()), finish, giveUp);
  }

  /**
   * The path of the file. Setting it closes the stream as the end of a `using` block does, so it
   * throws if output is lost.
   */
  get fileName(): string {
    return this.#fileName;
  }

  set fileName(fileName: string | URL) {
    if (this.active) this[Symbol.dispose]();
    this.#fileName = toPath(fileName);
  }

  /** The name that error messages end with, which is `fileName`. */
  override get streamName(): string {
    return this.#fileName;
  }

  /**
   * Flushes, and waits until the system has stored the file on its disk.
   *
   * @throws {StreamError} The system's failure to write or to store the file, such as `ENOSPC`.
   */
  sync(): void {
    this.flush();
    try {
      this.#file!.syncSync();
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** False while `append` is set, because the system would ignore a seek. */
  protected override get allowsSeek(): boolean {
    return !this.append;
  }

  get #checkedMode(): number {
    return checkCount(this, this.mode, "mode", 0o7777);
  }

  #beginReplacing(): Replacement {
    if (this.append || this.#createNew) {
      throw failure(this, "EINVAL", "OutFile.replace takes neither append nor createNew");
    }
    try {
      return this.#replacement = new Replacement(this.#fileName, this.#checkedMode);
    } catch (error) {
      throw toStreamError(this, error);
    }
  }

  /** Puts the new file in place, unless something shows that it is not whole. */
  #commit(replacement: Replacement): void {
    if (this.active && isWrapped(this)) {
      const text = "A stream that wraps this file is still open; close it, or return its promise";
      throw failure(this, "EINVAL", text);
    }
    this.close();
    if (this.error !== undefined) throw this.error;
    if (this.cancelled) throw failure(this, "ECANCELED", "The new file was cancelled");
    try {
      replacement.commit();
    } catch (error) {
      throw toStreamError(this, error);
    }
  }

  #openFile(): File {
    if (this.#replacement !== undefined) {
      if (this.#file === undefined) return this.#replacement.sink;
      throw failure(this, "EINVAL", "The stream of OutFile.replace opens only once");
    }
    const { append } = this;
    const options = { append, createNew: this.#createNew, mode: this.#checkedMode };
    const file = openToWrite(this.#fileName, options);
    try {
      if (append) file.seekSync(0, IO_END);
      return file;
    } catch (error) {
      if (errorCode(error) === "ESPIPE") return file;
      file.close();
      throw error;
    }
  }
}
