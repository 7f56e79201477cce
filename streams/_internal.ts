// All that other folders may use of this one, besides its public files.

export { checkBuffer, checkCount } from "./_errors/checks.ts";
export { cancellation, failure, type Named, notOpen, timedOut } from "./_errors/failure.ts";
export { givenName } from "./_errors/names.ts";
export { checkOptions } from "./_errors/options.ts";
export { ignore, withValue } from "./_support/promises.ts";
export { errorCode, toStreamError } from "./_errors/system_error.ts";
export { type CallOptions, CallQueue, NO_TIMEOUT } from "./_life/call_queue.ts";
export { type Lifecycle, lifecycleOf } from "./_life/lifecycle.ts";
export type { Opening, Outlet } from "./_life/opening.ts";
export { toReader, toWriter } from "./_media/async_medium.ts";
export { HiddenReset } from "./_media/hidden_reset.ts";
export { Linger, patienceFor } from "./_time/linger.ts";
export { nodeReader, nodeWriter } from "./_media/node_medium.ts";
export {
  inWords,
  isNodeReadable,
  isNodeWritable,
  type NodeReadable,
  NodeWatcher,
  type NodeWritable,
} from "./_media/node_streams.ts";
export { isGranted, isStandardOutput } from "./_media/runtime.ts";
export { OwnMedium, type Reader, type Writer } from "./_media/shapes.ts";
export { unread } from "./_rules/place.ts";
export { atTurnEnd, nextPoll } from "./_time/event_loop.ts";
export { giveWay } from "./_time/pace.ts";
export type { AsyncFeed } from "./_waiting/async_feed.ts";
export type { AsyncOutput } from "./_writing/async_output.ts";
export { buildBytes } from "./_writing/message_builder.ts";
export { encodeText } from "./_writing/output_buffer.ts";
export { traitsFor } from "./_support/traits.ts";
export { now, sleep } from "./_time/clock.ts";
export { checkKeys, noSuchOption, plainKey, WAIT_KEYS } from "./_errors/keys.ts";
