import { INVALID, packChar } from "../../strings/_internal.ts";
import { byteAt, type Codec, LATIN1, UTF16BE, UTF16LE, UTF8 } from "./codec.ts";
import { failure, type Named } from "../_errors/failure.ts";
import { nameFor } from "./labels.ts";
import { LegacyCodec } from "./legacy_codec.ts";

/** How many leading bytes can bear on the encoding. */
export const HEAD_SIZE = 8;

/** How the text of a stream is to be read. */
export interface Encoding {
  readonly codec: Codec;
  /** The size of the byte-order mark. */
  readonly mark: number;
  /** Set if the bytes must pass through a `Transcoder` for this encoding before `codec` sees them. */
  readonly shifting?: string;
  /** Set if no text can be read, to the reason. */
  readonly refusal?: string;
}

/** What the user has said of the encoding. */
export interface EncodingChoice {
  given: Encoding | undefined;
  /** Whether `given` was set on the stream, which no mark overrides. */
  isFinal: boolean;
}

const named = new Map<string, Encoding>([
  ...[UTF8, LATIN1, UTF16LE, UTF16BE].map((codec) => [codec.name, { codec, mark: 0 }] as const),
  ["iso-2022-jp", { codec: UTF8, mark: 0, shifting: "iso-2022-jp" }],
]);

export const DEFAULT_ENCODING: Encoding = named.get("utf-8")!;

/** Reads every byte as invalid. */
const NOTHING: Codec = {
  name: "unknown",
  unit: 1,
  hasAscii: false,
  unitAt: byteAt,
  charAt: () => packChar(INVALID, 1),
  decode: () => "\ufffd",
};

export const UTF32: Encoding = {
  codec: NOTHING,
  mark: 0,
  refusal: "The text is UTF-32, which the encoding option does not cover; save it as UTF-8",
};

const MARKS: readonly [mark: number[], Encoding][] = [
  [[0xef, 0xbb, 0xbf], { codec: UTF8, mark: 3 }],
  [[0xff, 0xfe, 0, 0], UTF32],
  [[0xff, 0xfe], { codec: UTF16LE, mark: 2 }],
  [[0xfe, 0xff], { codec: UTF16BE, mark: 2 }],
];

export function encodingName({ shifting, codec }: Encoding = DEFAULT_ENCODING): string {
  return shifting ?? codec.name;
}

/** The encoding that `label` names, or `EINVAL`. */
export function encodingFor(stream: Named, label: string): Encoding {
  const known = named.get(label);
  if (known !== undefined) return known;
  let name: string;
  try {
    name = nameFor(label);
  } catch (cause) {
    throw failure(stream, "EINVAL", `Unknown encoding '${label}'; use a TextDecoder label`, cause);
  }
  if (!named.has(name)) named.set(name, { codec: new LegacyCodec(name), mark: 0 });
  return named.get(name)!;
}

/**
 * Picks the encoding from the first bytes, or returns nothing if that takes more of them. A channel
 * waits only while its bytes could begin a mark. `isWhole` says that no more will come.
 */
export function sniff(
  head: readonly number[],
  isWhole: boolean,
  { given, isFinal }: EncodingChoice,
  isFile: boolean,
): Encoding | undefined {
  // Most inputs start with two bytes that no mark and no UTF-16 without one starts with.
  const isPlain = head.length > 1 && head[0]! > 0 && head[0]! < 0xef && head[1]! > 0;
  if (isPlain || given?.codec === LATIN1) return given ?? DEFAULT_ENCODING;
  const begins = (mark: number[]): boolean => mark.every((byte, i) => (head[i] ?? byte) === byte);
  for (const [mark, encoding] of MARKS) {
    if (!begins(mark) || (encoding === UTF32 && given !== undefined)) continue;
    if (isFinal && encodingName(encoding) !== encodingName(given)) continue;
    if (head.length >= mark.length) return encoding;
    if (!isWhole) return undefined;
  }
  if (given !== undefined || !isFile) return given ?? DEFAULT_ENCODING;
  if (head.length < HEAD_SIZE) return isWhole ? DEFAULT_ENCODING : undefined;
  if (begins([0, 0, 0xfe, 0xff])) return UTF32;
  if (head.some((byte, i) => i > 0 && (byte === 0) === (head[i - 1] === 0))) {
    return DEFAULT_ENCODING;
  }
  const name = head[0] === 0 ? "utf-16be" : "utf-16le";
  const refusal =
    `The text looks like UTF-16 without a mark; set the encoding option or property to "${name}"`;
  return { codec: NOTHING, mark: 0, refusal };
}
