/** What the library knows of one stream, and must not be a member that a user's subclass would see. */
export class Traits {
  /** The option `name`, or the name of what the stream wraps if `isNameInherited`. */
  name: string | undefined;
  isNameInherited = false;
  /** How many streams lie below it. */
  depth = 0;
  /** Whether it is `pin`, `pout`, `perr` or `pnull`, which the whole program shares. */
  isStandard = false;
  /** Whether it writes to a file, directly or through other streams. */
  writesFile = false;
  /** Stands for its present use, while a stream that wraps it watches that. */
  use: object | undefined;
  /** The `Lifecycle` of an asynchronous stream, and the `SetUp` of a socket. */
  lifecycle: object | undefined;
  setUp: object | undefined;
}

/** Its constructor gives `stream` as the instance, so the fields of a subclass are added to that. */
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
