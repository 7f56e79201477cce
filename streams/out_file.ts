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
 * Writes a file, which is created or emptied unless `append` is set. It needs `--allow-write`.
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
  /** Whether the next `open()` keeps the content. Every write then goes to the end; none can seek. */
  append: boolean;
  /** The permissions that the next `open()` gives a new file, before the umask. */
  mode: number;

  #fileName: string;
  #file: File | undefined;

  /** Makes a closed stream for a path or `file:` URL. As in C++, a boolean stands for `append`. */
  constructor(fileName: string | URL = "", options: OutFileOptions | boolean = {}) {
    options = fileOptions(new.target, options);
    super(() => this.#file = this.#openFile(), { ...options, autoClose: true });
    this.#fileName = toPath(fileName);
    this.append = options.append ?? false;
    this.mode = options.mode ?? 0o644;
  }

  /** The path. Setting it closes the stream, as the end of a `using` block does. */
  get fileName(): string {
    return this.#fileName;
  }

  set fileName(fileName: string | URL) {
    if (this.active) this[Symbol.dispose]();
    this.#fileName = toPath(fileName);
  }

  /** The path. */
  override get streamName(): string {
    return this.#fileName;
  }

  /** Flushes, and waits until the system has stored the file. */
  sync(): void {
    this.flush();
    try {
      this.#file!.syncSync();
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** False when appending, where the system would ignore a seek. */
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
