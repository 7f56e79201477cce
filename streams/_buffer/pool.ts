// Memory that is used again. An array of its own takes a call to the system's allocator, which costs
// more than all else in a short stream. Small arrays share a slab, so no code of the user's sees them.

const SLAB = 32 * 1024;
/** The largest array that is cut from a slab. */
const SMALL = SLAB / 8;
/** The largest array that is kept for another use. */
const LARGE = 512 * 1024;
/** How many larger ones are remembered. */
const MOST_LARGE = 16;

const encoder = /* @__PURE__ */ new TextEncoder();

let slab: ArrayBuffer | undefined;
let used = 0;
let spare: Uint8Array<ArrayBuffer> | undefined;
/** Large arrays between two large calls. They are held weakly, so an idle program keeps none. */
const large: WeakRef<Uint8Array<ArrayBuffer>>[] = [];

/** An array of at least `size` bytes, of any content. */
export function borrow(size: number): Uint8Array<ArrayBuffer> {
  const bytes = spare;
  if (bytes === undefined || bytes.length < size || bytes.length > 16 * size) {
    return size <= SMALL ? cut(size) : new Uint8Array(size);
  }
  spare = undefined;
  return bytes;
}

/** Takes back an array that nothing will use again. */
export function giveBack(bytes: Uint8Array<ArrayBuffer>): void {
  if (bytes.length > 0 && bytes.length <= LARGE) spare = bytes;
}

/** An array from `giveBackLarge` of at least `size` bytes, if one is left. */
export function borrowLarge(size: number): Uint8Array<ArrayBuffer> | undefined {
  const at = large.findLastIndex((held) => (held.deref()?.length ?? 0) >= size);
  return at < 0 ? undefined : large.splice(at, 1)[0]!.deref();
}

/** Takes back a large array. Fresh memory costs a fault for each page, and this spares them. */
export function giveBackLarge(bytes: Uint8Array<ArrayBuffer>): void {
  if (bytes.length > 0 && large.push(new WeakRef(bytes)) > MOST_LARGE) large.shift();
}

/** The UTF-8 of `text`, if that is small. */
export function smallUtf8(text: string): Uint8Array<ArrayBuffer> | undefined {
  // A UTF-16 unit usually takes one byte of UTF-8, and at most three.
  if (3 * text.length > SMALL) return undefined;
  const exact = cut(text.length);
  if (encoder.encodeInto(text, exact).read === text.length) return exact;
  const roomy = cut(3 * text.length);
  return roomy.subarray(0, encoder.encodeInto(text, roomy).written);
}

function cut(size: number): Uint8Array<ArrayBuffer> {
  if (slab === undefined || used + size > SLAB) [slab, used] = [new ArrayBuffer(SLAB), 0];
  return new Uint8Array(slab, (used += size) - size, size);
}
