import { Buffer } from "node:buffer";

/** The bytes that `make` gives. They are kept at `path`, so that later processes only read them. */
export function stored(path: string, make: () => Uint8Array): Buffer {
  try {
    return Buffer.from(Deno.readFileSync(path).buffer);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    Deno.writeFileSync(path, make());
    return stored(path, make);
  }
}
