/** The buffer of each asynchronous input stream, as of its latest `open()`. */
export const buffers: WeakMap<object, { unread(): number | undefined }> = new WeakMap();

/**
 * How many bytes an open `AsyncInStream` holds unread, once it has dropped the LF of a line that
 * ended at a CR. It is an attempt for `call`: `undefined` until the byte after that CR has come.
 */
export function unreadBytes(stream: object): number | undefined {
  return buffers.get(stream)!.unread();
}
