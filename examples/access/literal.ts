const encoder = new TextEncoder();

/** What `skipText` takes. */
export type Literal = string | Uint8Array;

/**
 * `text` in the form that is compared fastest. For ASCII that is its bytes, which are the same in
 * every encoding that a layout is given.
 */
export function literal(text: string): Literal {
  const bytes = encoder.encode(text);
  return bytes.length === text.length ? bytes : text;
}
