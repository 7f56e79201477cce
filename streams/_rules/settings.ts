// The rules for changing the settings of a stream.

import { BOOLEANS, INVALID, LINE_ENDS, type ReadSettings } from "../_buffer/read_settings.ts";
import type { InputBuffer } from "../_buffer/input_buffer.ts";
import { encodingFor } from "../_encodings/encoding.ts";
import { checkChoice } from "../_errors/checks.ts";
import { failure, type Named } from "../_errors/failure.ts";

/** A stream whose settings are to change. */
export interface Settable {
  stream: Named;
  settings: ReadSettings;
  /** Present while the stream is open. */
  buffer: InputBuffer | undefined;
  isPending: boolean;
}

export function setEncoding(target: Settable, label: string): void {
  const given = encodingFor(target.stream, label);
  const { buffer } = target;
  if (buffer?.store.isTranscoded && given !== buffer.detector.encoding) {
    throw buffer.error("EINVAL", "The encoding cannot change after a text call in iso-2022-jp");
  }
  change(target, "encoding", { given, isFinal: true });
  buffer?.reconsiderEncoding();
}

export function setInvalid(target: Settable, invalid: ReadSettings["invalid"]): void {
  checkChoice(target.stream, invalid, "invalidText", INVALID);
  change(target, "invalidText", { invalid });
}

export function setLineEnd(target: Settable, lineEnd: ReadSettings["lineEnd"]): void {
  change(target, "lineEnd", { lineEnd: checkChoice(target.stream, lineEnd, "lineEnd", LINE_ENDS) });
}

export function setCountLines(target: Settable, countLines: boolean): void {
  const { stream, settings, buffer } = target;
  if (checkChoice(stream, countLines, "countLines", BOOLEANS) === settings.countLines) return;
  if (buffer !== undefined && !isAtStart(buffer)) {
    throw buffer.error("EINVAL", "countLines can be set only until the first byte is consumed");
  }
  change(target, "countLines", { countLines });
  buffer?.setCounting(countLines);
}

/** For `pin`, whose options are not the user's to give. */
export function setBinary(buffer: InputBuffer, binary: boolean): void {
  const { stream, settings } = buffer;
  if (checkChoice(stream, binary, "binary", BOOLEANS) === settings.binary) return;
  if (!isAtStart(buffer) || buffer.store.isTranscoded) {
    throw buffer.error("EINVAL", "binary can be set only until the first byte is consumed");
  }
  change({ stream, settings, buffer, isPending: false }, "binary", { binary });
  // A look at the text may have passed what it took for a mark.
  buffer.moveTo(buffer.seeker.origin);
  buffer.setVerdict(binary ? "binary" : undefined);
}

/** Whether nothing has been consumed, but for a byte-order mark that a look at the text has passed. */
function isAtStart({ offset, store, seeker, detector, isTextBegun }: InputBuffer): boolean {
  const isPastMark = isTextBegun && offset === detector.encoding.mark;
  return store.base <= seeker.origin && (offset === seeker.origin || isPastMark);
}

function change(target: Settable, name: string, changes: Partial<ReadSettings>): void {
  const { stream, settings, buffer, isPending } = target;
  if (isPending || buffer?.hold !== undefined) {
    throw failure(stream, "EINVAL", `Cannot set ${name} while a call is pending`);
  }
  buffer?.counter?.fix();
  Object.assign(settings, changes);
}
