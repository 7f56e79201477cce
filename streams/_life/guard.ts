import { failure, type Named } from "../_errors/failure.ts";

/**
 * Keeps a stream from being used inside its own parser, which may be run again, and inside the
 * function of its own message, which is written whole. Both directions of a socket share one.
 */
export class Guard {
  #inside: "parser" | "message" | undefined;

  /** Which function of the user's is running, if one is. */
  get inside(): "parser" | "message" | undefined {
    return this.#inside;
  }

  enter(what: "parser" | "message"): void {
    this.#inside = what;
  }

  leave(): void {
    this.#inside = undefined;
  }

  /** Throws `EINVAL` inside either. */
  check(stream: Named): void {
    if (this.#inside === undefined) return;
    const text = this.#inside === "parser"
      ? "A parser must use the cursor that it is given, not the stream"
      : "A message must use the builder that it is given, not the stream";
    throw failure(stream, "EINVAL", text);
  }

  /** Throws `EINVAL` inside a message. A parser may close its stream, but a message may not. */
  checkMayClose(stream: Named): void {
    if (this.#inside === "message") this.check(stream);
  }
}
