// What the two gzip streams are given: a path, a medium, or a function that opens one.

import type { Named } from "../_errors/failure.ts";
import { inheritName, isInner, whenOpen } from "../_media/inner_stream.ts";
import { toPath } from "../_media/path.ts";

type Opener<Medium> = (signal: AbortSignal) => Medium | Promise<Medium>;

export type Given<Medium> = string | URL | Medium | Opener<Medium>;

export function isPath(given: unknown): given is string | URL {
  return typeof given === "string" || given instanceof URL;
}

/** Names `stream` after what it was given, if that has a name and the stream has none. */
export function nameAfter(stream: Named, given: unknown): void {
  if (isPath(given)) inheritName(stream, toPath(given));
  else if (isInner(given)) inheritName(stream, given.streamName);
}

/** The medium for one `open()`. If it is a stream, it has been opened. */
export async function mediumOf<Medium>(
  given: Given<Medium>,
  openFile: (path: string) => Medium,
  signal: AbortSignal,
): Promise<Medium> {
  if (isPath(given)) return openFile(toPath(given));
  const medium = typeof given === "function" ? (given as Opener<Medium>)(signal) : given as Medium;
  return await whenOpen(medium, signal);
}
