// All that other folders may use of this one, besides its public files.

export { checkBuffer, checkCount } from "./_errors/checks.ts";
export { cancellation, failure, type Named } from "./_errors/failure.ts";
export { givenName } from "./_errors/names.ts";
export { checkOptions } from "./_errors/options.ts";
export { errorCode, toStreamError } from "./_errors/system_error.ts";
export { ignore, toReader, toWriter } from "./_media/async_medium.ts";
export { Linger } from "./_media/linger.ts";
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
export type { Reader, Writer } from "./_media/shapes.ts";
export { admitCall, unreadBytes } from "./_waiting/feeds.ts";
export { CallQueue, type Patience } from "./_waiting/call_queue.ts";
export { afterTurn, nextPoll } from "./_waiting/event_loop.ts";
export { encodeText } from "./_writing/output_buffer.ts";
export { buildBytes, isLending, refuseInsideBuilder } from "./_writing/lent_builder.ts";
