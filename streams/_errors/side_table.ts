/** A value for each of some objects, as in a `WeakMap`. */
export interface SideTable<Value> {
  get(owner: object): Value | undefined;
  set(owner: object, value: Value | undefined): void;
}

/** Its constructor gives `owner` as the instance, so the fields of a subclass are added to that. */
class Adopter {
  constructor(owner: object) {
    return owner;
  }
}

/**
 * A place for what belongs to a stream and must be no member of it, which a user's subclass would see.
 * It is a private field on the stream. The value of a `WeakMap` that points back to its key survives
 * every minor collection, and would keep all of a closed socket alive.
 */
export function sideTable<Value>(): SideTable<Value> {
  return class Entry extends Adopter {
    #value: Value | undefined;

    static get(owner: object): Value | undefined {
      return #value in owner ? owner.#value : undefined;
    }

    static set(owner: object, value: Value | undefined): void {
      (#value in owner ? owner : new Entry(owner)).#value = value;
    }
  };
}
