import {
  type CallOptions,
  CallQueue,
  cancellation,
  errorCode,
  failure,
  giveWay,
  type Named,
  nextPoll,
  sleep,
  toStreamError,
} from "../../streams/_internal.ts";
import { describe } from "../_errors/checks.ts";

/**
 * Failures that concern one peer, who has gone or cannot be reached, and not the socket. macOS gives
 * `EINVAL` for a client that left before it was accepted.
 */
const PEER_GONE = [
  "ECONNABORTED",
  "ECONNREFUSED",
  "ECONNRESET",
  "EHOSTDOWN",
  "EHOSTUNREACH",
  "EINVAL",
  "ENETDOWN",
  "ENETRESET",
  "ENETUNREACH",
  "ENONET",
  "ENOPROTOOPT",
  "ENOTCONN",
  "EPROTO",
  "ETIMEDOUT",
];

/** The milliseconds of waiting after a burst of those, so that one that never passes cannot spin. */
const PAUSE = 5;

/** How many items are fetched before the event loop gets a turn, when others may need one. */
const BURST = 16;

/** A bound socket, as a supply of datagrams or connections. */
export interface Port<Item> {
  readonly socket: { ref(): void; unref(): void; close(): void };
  next(): Promise<Item>;
  /** Disposes of an item that nobody will take. */
  discard?(item: Item): void;
}

interface Slot<Item> {
  readonly port: Port<Item>;
  readonly number: number;
  /** The `next()` that is under way. It outlives a call that times out, and serves a later one. */
  pending: Promise<void> | undefined;
  /** Its outcome, until a call takes it. */
  held: { item: Item } | { error: unknown } | undefined;
  keepsAlive: boolean;
  /** How many times in a row it has failed because a peer was gone. */
  failures: number;
}

/** The error for a call that needs a socket before there is one. `advice` tells how to get one. */
export function noSocket(owner: Named, advice: string): Error {
  return failure(owner, "EINVAL", `No socket is open; ${advice}`);
}

/**
 * Waits on several sockets, with timeouts that lose nothing.
 *
 * Each socket has at most one item pending or held, so read-ahead is bounded and the system's own
 * queue holds the rest. Items are taken in order of arrival, so no socket starves another. Only a
 * waiting call keeps the process alive.
 */
export class Inbox<Item> {
  /** If set, an item that it refuses when a call looks is dropped unseen. */
  admits: ((item: Item, port: Port<Item>) => boolean) | undefined;
  readonly #owner: Named;
  readonly #checkReady: () => void;
  readonly #slots: Slot<Item>[] = [];
  readonly #arrived: Slot<Item>[] = [];
  /** The calls that wait for any socket, and apart from them those for each number. */
  readonly #calls: CallQueue;
  readonly #callsFor = new Map<number, CallQueue>();
  /** How many calls have been made, which gives each its place in line. */
  #made = 0;
  /** While a call for one number lets older calls go first, its place; -1 once they have. */
  #before = Infinity;
  #isClosed = false;
  #started = 0;
  #numbers = 0;
  /** The numbers whose sockets are bound late, or have failed to be. */
  readonly #reserved = new Set<number>();
  #failure: unknown;
  #hasDropped = false;

  /** `checkReady` is asked while there is no socket, and throws unless one is on its way. */
  constructor(owner: Named, checkReady: () => void) {
    this.#owner = owner;
    this.#checkReady = checkReady;
    this.#calls = this.#newQueue(() =>
      this.#before < 0 || (this.#arrived.length === 0 && !this.#isBare)
    );
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** What every call throws, since a socket could not be bound. */
  get failure(): unknown {
    return this.#failure;
  }

  checkOpen(): void {
    if (this.#isClosed) throw failure(this.#owner, "EBADF", "The socket is closed; make a new one");
  }

  /** Throws if no socket is open or on its way. A closed inbox is left for its loops to notice. */
  checkReady(): void {
    if (this.#isClosed) return;
    this.#check(-1);
    if (this.#failure !== undefined) throw this.#failure;
  }

  /** Returns `number` if it is that of a socket, or is reserved for one. */
  checkNumber(number: number): number {
    this.#check(number);
    if (this.#has(number)) return number;
    const text = typeof number === "number"
      ? `There is no bind number ${number}`
      : `Give a number that bind() returned, not ${describe(number)}`;
    throw failure(this.#owner, "EINVAL", text);
  }

  /** Lets calls wait for a socket that will be added under `number`. */
  reserve(number: number): void {
    this.#reserved.add(number);
  }

  /** Fails the waiting calls and all later ones, because a socket that was reserved will not come. */
  fail(error: unknown): void {
    this.#rejectAll(this.#failure ??= error);
    if (!this.#isClosed) this.#unrefIfIdle();
  }

  /** Undoes `fail`, and the reservation of `number`. */
  recover(number: number): void {
    this.#failure = undefined;
    this.#reserved.delete(number);
  }

  /** Adds a socket, and returns its number: the next one, unless `number` is given. */
  add(port: Port<Item>, number: number = this.#numbers++): number {
    const idle = { pending: undefined, held: undefined, keepsAlive: true, failures: 0 };
    this.#slots.push({ port, number, ...idle });
    this.advance();
    return number;
  }

  /** Has the waiting calls look again. */
  advance(): void {
    if (this.#callsFor.size > 0) this.#callsFor.forEach((calls) => calls.advance());
    this.#calls.advance();
    this.#unrefIfIdle();
  }

  /** Whether socket `number`, or with -1 any, has an item. That item is the next to be taken. */
  poll(number: number, timeout: number): Promise<boolean> {
    return this.#run<boolean>(number, () => {
      const slot = this.#pull(number);
      return slot && this.#arrived.unshift(slot) > 0;
    }, { timeout, otherwise: false });
  }

  /** Takes an item of socket `number`, or with -1 of any, and returns what `use` makes of it. */
  take<T>(
    number: number,
    options: CallOptions<T>,
    use: (item: Item, port: Port<Item>) => T,
  ): Promise<T> {
    return this.#run(number, () => {
      const slot = this.#pull(number);
      if (slot === undefined) return undefined;
      const held = slot.held!;
      slot.held = undefined;
      if ("error" in held) throw toStreamError(this.#owner, held.error);
      return use(held.item, slot.port);
    }, options);
  }

  /** Yields what `next` gives, other than `null`, until the sockets close or `signal` aborts. */
  async *iterate<T>(next: () => Promise<T | null>, signal?: AbortSignal): AsyncIterableIterator<T> {
    const isOver = (): boolean => this.#isClosed || signal?.aborted === true;
    while (!isOver()) {
      const item = await next().catch((error) => {
        if (isOver()) return null;
        throw error;
      });
      if (item !== null) yield item;
    }
  }

  /** Closes every socket. Returns what is pending: the system frees a socket only after that. */
  close(): Promise<void>[] {
    if (this.#isClosed) return [];
    this.#isClosed = true;
    this.#rejectAll(cancellation(this.#owner));
    for (const { port, held } of this.#slots) {
      if (held !== undefined && "item" in held) port.discard?.(held.item);
      port.socket.ref();
      port.socket.close();
    }
    return this.#slots.flatMap(({ pending }) => pending ?? []);
  }

  /** Whether there is no socket, and no number is reserved. */
  get #isBare(): boolean {
    return this.#slots.length === 0 && this.#reserved.size === 0;
  }

  #has(number: number): boolean {
    return this.#reserved.has(number) || this.#slots.some((slot) => slot.number === number);
  }

  #rejectAll(error: unknown): void {
    for (const calls of [this.#calls, ...this.#callsFor.values()]) calls.rejectAll(error);
  }

  #newQueue(isDry: () => boolean): CallQueue {
    const io = { demand: () => this.#demand(), giveUp: () => this.#unrefIfIdle(), isDry };
    return new CallQueue(this.#owner, io);
  }

  /** Makes a call. An item is never offered to the calls for other numbers, however many wait. */
  #run<T>(number: number, attempt: () => T | undefined, options: CallOptions<T>): Promise<T> {
    const place = this.#made++;
    if (number === -1 || !this.#has(number)) {
      return this.#calls.run(() => {
        if (place < this.#before) return attempt();
        // The calls that had to go first have been tried, and this one is not among them.
        this.#before = -1;
        return undefined;
      }, options);
    }
    const calls = this.#callsFor.get(number) ??
      this.#newQueue(() => !this.#arrived.some((slot) => slot.number === number));
    this.#callsFor.set(number, calls);
    return calls.run(() => (this.#serveBefore(place), attempt()), options);
  }

  /** Tries the calls for any socket that were made before the one at `place`. */
  #serveBefore(place: number): void {
    if (this.#calls.isEmpty) return;
    this.#before = place;
    this.#calls.advance();
    this.#before = Infinity;
  }

  #check(number: number): void {
    this.checkOpen();
    if (this.#isBare && number <= 0) this.#checkReady();
  }

  /** Takes the first slot that suits `number` off the list of arrivals. */
  #pull(number: number): Slot<Item> | undefined {
    this.#check(number);
    if (this.#failure !== undefined) throw this.#failure;
    if (this.admits !== undefined) this.#dropRefused(this.admits);
    if (number === -1) return this.#arrived.shift();
    this.checkNumber(number);
    const at = this.#arrived.findIndex((slot) => slot.number === number);
    return at < 0 ? undefined : this.#arrived.splice(at, 1)[0];
  }

  #dropRefused(admits: (item: Item, port: Port<Item>) => boolean): void {
    for (let at = this.#arrived.length - 1; at >= 0; at--) {
      const slot = this.#arrived[at]!;
      if ("error" in slot.held! || admits(slot.held!.item, slot.port)) continue;
      slot.held = undefined;
      this.#arrived.splice(at, 1);
      this.#hasDropped = true;
    }
  }

  #demand(): void {
    for (const slot of this.#slots) {
      if (!slot.keepsAlive) slot.port.socket.ref();
      slot.keepsAlive = true;
      if (slot.pending !== undefined || slot.held !== undefined) continue;
      slot.pending = this.#next(slot).then(
        (item) => this.#deliver(slot, { item }),
        (error) =>
          this.#deliver(slot, PEER_GONE.includes(errorCode(error)) ? undefined : { error }),
      );
    }
  }

  /** A busy socket answers without a turn of the event loop, which other sockets and timers need. */
  #next({ port, failures }: Slot<Item>): Promise<Item> {
    if (failures % BURST === BURST - 1) {
      return sleep(PAUSE).then(() => port.next());
    }
    const isAlone = this.#slots.length === 1 && !this.#hasDropped;
    if (isAlone || ++this.#started % BURST !== 0) {
      return giveWay()?.then(() => port.next()) ?? port.next();
    }
    this.#hasDropped = false;
    return nextPoll().then(() => port.next());
  }

  #unrefIfIdle(): void {
    if (!this.#calls.isEmpty) return;
    for (const calls of this.#callsFor.values()) if (!calls.isEmpty) return;
    for (const slot of this.#slots) {
      if (slot.pending === undefined || !slot.keepsAlive) continue;
      slot.keepsAlive = false;
      slot.port.socket.unref();
    }
  }

  #deliver(slot: Slot<Item>, outcome: Slot<Item>["held"]): void {
    slot.pending = undefined;
    if (this.#isClosed) {
      return outcome && "item" in outcome ? slot.port.discard?.(outcome.item) : undefined;
    }
    slot.held = outcome;
    slot.failures = outcome === undefined ? slot.failures + 1 : 0;
    if (outcome !== undefined) this.#arrived.push(slot);
    this.advance();
  }
}
