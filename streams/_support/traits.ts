/** What the library knows of one stream, and must not be a member that a user's subclass would see. */
export class Traits {
  /** The option `name`, or the name of what the stream wraps if `isNameInherited`. */
  name: string | undefined;
  isNameInherited = false;
  /** The stream that it reads from, if it reads from one, and how many lie below it in all. */
  below: object | undefined;
  depth = 0;
  /** The synchronous stream that has wrapped it last, or the signal of an asynchronous one's closing. */
  wrapper: { readonly active: boolean } | AbortSignal | undefined;
  /** Whether it is `pin`, `pout`, `perr` or `pnull`, which the whole program shares. */
  isStandard = false;
  /** Whether it writes to a file, directly or through other streams. */
  writesFile = false;
  /** Whether no code of the user's sees the arrays that are written to it. */
  isSealed = false;
  /** Whether it is a log, which goes on after a write has failed. */
  isLog = false;
  /**
   * An object that identifies the stream's present opening. A stream that wraps this one compares
   * it, to notice a closing.
   */
  use: object | undefined;
  /** The `Lifecycle` of an asynchronous stream, and the `SetUp` of a socket. */
  lifecycle: object | undefined;
  setUp: object | undefined;
  /** The `Output` of a standard stream, whose encoding can be set. */
  output: object | undefined;
}

/**
 * Its constructor returns `stream` in place of a new object. So the private fields of a subclass
 * are added to `stream`.
 */
class Adopter {
  constructor(stream: object) {
    return stream;
  }
}

/**
 * Keeps the traits in a private field on the stream. A `WeakMap` would not do: a value that points
 * back to its key survives every minor collection, and would keep all of a closed socket alive.
 */
class Holder extends Adopter {
  readonly #traits = new Traits();

  static get(stream: object): Traits | undefined {
    return #traits in stream ? stream.#traits : undefined;
  }
}

/** The traits of `stream`, if any have been noted. It may be any object. */
export function traitsOf(stream: object): Readonly<Traits> | undefined {
  return Holder.get(stream);
}

/** The traits of `stream`, to be changed. */
export function traitsFor(stream: object): Traits {
  return Holder.get(stream) ?? Holder.get(new Holder(stream))!;
}
