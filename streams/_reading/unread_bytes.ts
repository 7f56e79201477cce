import type { Feed } from "./feed.ts";
import { unread } from "./place.ts";

/** What each asynchronous input stream holds, as of its latest `open()`. */
export const feeds: WeakMap<object, Feed> = new WeakMap();

/**
 * How many bytes an open `AsyncInStream` holds unread, once it has dropped the LF of a line that
 * ended at a CR. It is an attempt for `call`: `undefined` until the byte after that CR has come.
 */
export function unreadBytes(stream: object): number | undefined {
  return feeds.get(stream)!.attempt(unread);
}
