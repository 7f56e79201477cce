// What sockets need to know of their reading half, without a member that subclasses would see.

import { failure, type Named } from "../_errors/failure.ts";
import type { AsyncFeed } from "./async_feed.ts";
import { unread } from "../_rules/place.ts";

/** What each asynchronous input stream holds, as of its latest `open()`. */
export const feeds: WeakMap<object, AsyncFeed> = /* @__PURE__ */ new WeakMap();

/**
 * How many bytes an open `AsyncInStream` holds unread, once it has dropped the LF of a line that
 * ended at a CR. It is an attempt for `call`: `undefined` until the byte after that CR has come.
 */
export function unreadBytes(stream: object): number | undefined {
  return feeds.get(stream)!.attempt(unread);
}

/** Lets a call on `stream` begin. Inside its parser, which may be run again, that is `EINVAL`. */
export function admitCall(stream: Named, feed = feeds.get(stream)): void {
  if (feed === undefined) return;
  feed.isIdle = false;
  if (!feed.isParsing) return;
  throw failure(stream, "EINVAL", "A parser must use the cursor that it is given, not the stream");
}
