/** How many open streams own each direction of a medium. */
export interface Owners {
  reading: number;
  writing: number;
  /** Whether any of them read, so that the reading side is theirs to close. */
  wasRead: boolean;
}

const owned = new WeakMap<object, Owners>();

/**
 * Counts a stream among the owners of `medium`, the last of which must close it. It returns a
 * function that removes the stream again. That function gives the owners that remain, or nothing if
 * the medium is closed already. With `evicts`, it removes all owners.
 */
export function own(
  medium: object,
  direction: "reading" | "writing",
): (evicts?: boolean) => Owners | undefined {
  const owners = owned.get(medium) ?? { reading: 0, writing: 0, wasRead: false };
  owned.set(medium, owners);
  owners[direction]++;
  owners.wasRead ||= direction === "reading";
  return (evicts) => {
    if (owned.get(medium) !== owners) return undefined;
    owners[direction]--;
    if (evicts) owners.reading = owners.writing = 0;
    if (areGone(owners)) owned.delete(medium);
    return owners;
  };
}

/** Whether the stream that has left was the last owner. */
export function areGone(others: Owners | undefined): boolean {
  return others?.reading === 0 && others.writing === 0;
}
