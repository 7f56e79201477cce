/** The connection that a server has accepted for a stream, until the stream's `open()` takes it. */
export const accepted: WeakMap<object, Deno.Conn> = new WeakMap();
