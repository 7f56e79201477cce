import { checkCount } from "./_errors/checks.ts";
import { fileOptions } from "./_errors/options.ts";
import { errorCode } from "./_errors/system_error.ts";
import { openToWrite } from "./_media/files.ts";
import { toPath } from "./_media/path.ts";
import type { File } from "./_media/runtime.ts";
import { IO_END } from "./constants.ts";
import { OutStream } from "./out_stream.ts";
import type { OutFileOptions } from "./types.ts";

/**
 * Writes a file, with the calls of {@linkcode OutStream}. It needs `--allow-write`.
 *
 * `open()` creates the file if it is missing, and empties it unless `append` is set. It is `ENOENT`
 * if the directory is missing, `EISDIR` if the path is a directory, and `EACCES` if the system or
 * Deno denies access.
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
  #file: File | undefined;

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
    this.append = options.append ?? false;
    this.mode = options.mode ?? 0o644;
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

  #openFile(): File {
    const { append } = this;
    const mode = checkCount(this, this.mode, "mode", 0o7777);
    const file = openToWrite(this.#fileName, append, mode);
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
