// Node's streams as a reader and a writer.

import { brokenPipe, type Named } from "../_errors/failure.ts";
import { atTurnEnd, nextPoll } from "../_time/event_loop.ts";
import { HiddenReset } from "./hidden_reset.ts";
import { Linger } from "../_time/linger.ts";
import {
  allowHalfOpen,
  inWords,
  isServerRequest,
  isSocket,
  isUnbuffered,
  type NodeReadable,
  type NodeStream,
  NodeWatcher,
  type NodeWritable,
} from "./node_streams.ts";
import { areGone, own } from "./ownership.ts";
import type { Reader, Writer } from "./shapes.ts";
import { keepFetched, watchReadAhead } from "./standard_input.ts";
import { type Chunk, unchunk } from "./unchunk.ts";

/** The stream that wraps one of Node's. */
type Outer = Named & { readonly timeout?: number; readonly cancelled?: boolean };

export function nodeReader(stream: Outer, source: NodeReadable, owned: boolean): Reader {
  const watcher = new NodeWatcher(stream, source, "readable", "end");
  const leave = owned ? own(source, "reading") : undefined;
  if (owned) allowHalfOpen(source);
  const reset = new HiddenReset(stream, source);
  let room = 0;
  const attempt = (): Chunk | undefined => {
    // What does not fit stays with the source, for whoever has it next.
    const value = source.read(source.readableLength! > room ? room : undefined);
    if (value !== null) return { value };
    if (!source.readableEnded || watcher.isCutShort) return undefined;
    reset.check();
    return { done: true };
  };
  const release = (): unknown => {
    watcher.stop(!owned);
    reset.stop();
    const others = leave?.();
    if (!owned && source.fd === 0) letGoOfStdin(source);
    if (areGone(others) && !isServerRequest(source)) return destroy(stream, source);
    // The rest of the input is read and dropped. If it piled up, it could block the stream that
    // still writes, or the HTTP response.
    if (others?.reading === 0) source.resume();
  };
  const chunks = unchunk(stream, () => watcher.until(attempt), release);
  return { ...chunks, read: (p) => (room = p.length, chunks.read(p)) };
}

export function nodeWriter(stream: Outer, sink: NodeWritable, owned: boolean): Writer {
  const watcher = new NodeWatcher(stream, sink, "finish");
  const leave = owned ? own(sink, "writing") : undefined;
  const restore = allowHalfOpen(sink);
  // Node closes a child's input when the child exits, with no error.
  const isLeft = (): boolean => isUnbuffered(sink) && sink.destroyed === true && !sink.errored;
  return {
    medium: {},
    write(p: Uint8Array): Promise<number> {
      if (sink.errored) return Promise.reject(inWords(stream, sink.errored));
      if (sink.destroyed || sink.writableEnded) return Promise.reject(brokenPipe(stream));
      let count: number | undefined;
      sink.write(new Uint8Array(p), (error) => {
        // A socket that is destroyed may report a write that it has dropped as done.
        if (sink.destroyed && isUnbuffered(sink)) return watcher.notify(sink.errored);
        if (!error) count = p.length;
        watcher.notify(error);
      });
      return watcher.until(() => {
        if (count === undefined && isLeft()) throw brokenPipe(stream);
        return count;
      });
    },
    async end(failure?: unknown): Promise<void> {
      const others = leave?.(failure !== undefined);
      try {
        if (!owned) restore();
        if (others?.writing !== 0) return;
        if (failure !== undefined) return void sink.destroy(failure);
        // Ending the output sends TLS's `close_notify`. If that write meets a reset, Node hides the
        // reset, and the input seems to end cleanly. So two polls come first, in which reading can
        // find it: one for the input before the reset, and one for the reset itself.
        if (sink.encrypted) await nextPoll().then(nextPoll);
        if (!sink.destroyed) sink.end();
        // Node hands the end on in its next tick.
        if (isPairSide(sink)) return await new Promise<void>(atTurnEnd);
        await watcher.until(() => sink.writableFinished || isLeft() || undefined);
        // The user may still be reading a duplex stream. So it is destroyed only if a stream of
        // this library owned its reading side.
        if (areGone(others) && others!.wasRead) await destroy(stream, sink);
      } finally {
        watcher.stop(!owned && failure === undefined);
      }
    },
  };
}

/** Standard input reads on, and so keeps the process alive, until it is told that nobody listens. */
function letGoOfStdin(stdin: NodeReadable): void {
  const isRead = (): boolean =>
    stdin.readableFlowing || Object(stdin).listenerCount("readable") > 0;
  // The pause waits for the end of this turn. Another stream may wrap standard input by then, and
  // would get no input after a pause.
  atTurnEnd(() => isRead() || stdin.emit("pause"));
  watchReadAhead(() => {
    const held = stdin.readableLength && !isRead() ? stdin.read() : undefined;
    if (!(held instanceof Uint8Array)) return;
    keepFetched(held);
    letGoOfStdin(stdin);
  });
}

/** Whether `node` is from `duplexPair`. Such a side finishes only once the other has read its end. */
function isPairSide(node: NodeStream): boolean {
  const { duplexPair } = globalThis.process?.getBuiltinModule?.("node:stream") ?? {};
  return !isUnbuffered(node) && node.constructor === duplexPair?.()[0].constructor;
}

/** Destroys a Node stream; a socket, once that cannot cut its output short. It throws a reset. */
async function destroy(stream: Outer, node: NodeStream): Promise<void> {
  try {
    if (!isSocket(node) || !node.writableEnded || node.destroyed || stream.cancelled) return;
    const linger = new Linger(stream, node.readableLength! > 0);
    node.on("data", () => linger.onInput());
    for (const event of ["end", "close"]) node.on(event, () => linger.onEnd());
    node.resume();
    await linger.finish(node, stream.timeout ?? -1);
    if (node.errored) throw inWords(stream, node.errored);
  } finally {
    node.destroy();
  }
}
