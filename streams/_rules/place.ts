// The rules for where a stream stands.

import { isStandardStream } from "../_media/runtime.ts";
import type { SeekRequest } from "../_media/seek.ts";
import { IO_CURRENT, IO_END } from "../constants.ts";
import type { Hold } from "../_buffer/hold.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { seekWhileTapped } from "../_media/taps.ts";

/** The opposite of `eof`. It leaves a mark in place, but does not count one. */
export function hasContent(buffer: InputBuffer): boolean {
  const { pos } = buffer;
  return pos < buffer.textEnd || pos < buffer.byteEnd || !isAtEnd(buffer);
}

/** Waits for a byte, a mark included. Returns false at the end. */
export function hasMore(buffer: InputBuffer): boolean {
  buffer.dropLf();
  return buffer.has(1);
}

/** How many bytes are held, once a late LF is dropped. */
export function unread(buffer: InputBuffer): number {
  buffer.dropLf();
  return buffer.end - buffer.pos;
}

export function tell(buffer: InputBuffer): number {
  buffer.requireRawBytes();
  return buffer.offset;
}

export function location(buffer: InputBuffer): { line: number; column: number } {
  const found = buffer.counter?.locate(buffer.offset);
  if (found !== undefined) return found;
  if (buffer.counter !== undefined) {
    throw buffer.error("EINVAL", "The line is not known after a seek, other than to the start");
  }
  const how = isStandardStream(buffer.stream)
    ? "pin.countLines = true, before the first read"
    : "the option countLines: true";
  throw buffer.error("EINVAL", `location needs ${how}`);
}

export function seek(buffer: InputBuffer, request: SeekRequest): number {
  const { seeker, store, detector } = buffer;
  const from = tell(buffer);
  if (buffer.hold !== undefined) return seekInMessage(buffer, buffer.hold, request);
  if (buffer.isTapped) throw seekWhileTapped(buffer.stream);
  // A file cannot be moved, or even measured, while it is being read.
  while (store.isFilling && seeker.startSeeking()) buffer.feed.wait(() => !store.isFilling);
  const target = seeker.target(request, from);
  // A program that seeks after the end wants what the file holds now.
  const isStale = store.hasEnded && seeker.startSeeking();
  if (!isStale && target >= store.base && target <= store.endOffset) buffer.moveTo(target);
  else if (isStale && target === from && target > 0) {
    seeker.moveTo(target);
    buffer.dropUnread();
  } else {
    seeker.require();
    // The mark decides how text is read everywhere, so look at it before leaving the start.
    if (buffer.isBuffered && target > 0) buffer.sniff();
    seeker.moveTo(target);
    if (isStale && target === 0) detector.forgetHead();
    buffer.restart(target);
  }
  if (target !== from) {
    buffer.counter?.jump(target);
    detector.leftAt = target === 0 ? undefined : detector.leftAt ?? from;
  }
  store.forgetEnd();
  buffer.forgetGet();
  return target;
}

/** Lets go. A source that stays in use is moved back to the first byte that was not read. */
export function release(buffer: InputBuffer, staysInUse: boolean): void {
  const { seeker, store, offset } = buffer;
  store.close();
  buffer.setCounting(false);
  // A call that is under way must find nothing more.
  buffer.restart(offset);
  if (staysInUse && seeker.canSeek && !store.isTranscoded) seeker.moveTo(offset);
}

function seekInMessage(
  buffer: InputBuffer,
  { outermost, frame }: Hold,
  request: SeekRequest,
): number {
  const { start, furthest } = outermost;
  const last = frame?.cap ?? Math.max(furthest, buffer.offset);
  const target = request.mode !== IO_END
    ? buffer.seeker.target(request, buffer.offset)
    : frame && buffer.seeker.target({ ...request, mode: IO_CURRENT }, last);
  if (target === undefined || target < start || target > last) {
    const reach = frame === undefined ? "within what it has read" : "up to the end of its frame";
    const to = target === undefined ? "from the end" : `to ${target}`;
    throw buffer.error(
      "EINVAL",
      `A parser can seek only ${reach}, offsets ${start} to ${last}, not ${to}`,
    );
  }
  if (target > buffer.hold!.tightest.cap) throw buffer.messageTooLong();
  buffer.moveTo(target);
  buffer.forgetGet();
  return target;
}

function isAtEnd(buffer: InputBuffer): boolean {
  if (!hasMore(buffer)) return true;
  if (buffer.offset > 0 || !buffer.isBuffered) return false;
  buffer.sniff();
  return !buffer.has(buffer.detector.encoding.mark + 1);
}
