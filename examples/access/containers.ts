// Takes off what Docker, Compose, Kubernetes and process managers put around the lines of a server.

import { parseObject } from "./json.ts";

/** Kubernetes on disk: the time, the stream, and P for a part of a line or F for its last part. */
const CRI = /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+) (stdout|stderr) ([PF])\S*(?: |$)/;

const PREFIXES = [
  /\p{Cc}\[[\d;]*m ?/u, // A colour
  /(?:\d\d:\d\d:\d\d )?(?![\d.]+ )\w[\w.@|-]* +\|(?: |(?=\p{Cc}))/u, // Compose, Swarm, foreman, pm2
  /\[pod\/[^\s\]]+\] /, // kubectl logs --prefix
  /\d{4}-\d\d-\d\dT[\d:]+\.\d+(?:Z|[+-][\d:]+) /, // --timestamps
];
const PREFIXED = new RegExp(`^(?:${PREFIXES.map(({ source }) => source).join("|")}){1,12}`, "u");

/** `line` without its prefixes, and without the end of a colour that one has begun. */
export function withoutPrefixes(line: string): string {
  const rest = line.replace(PREFIXED, "");
  return rest.endsWith("\x1b[0m") ? rest.slice(0, -4) : rest;
}

/** A record in which a container runtime keeps a line, or a part of a long one. */
interface Piece {
  stream: string;
  text: string;
  isLast: boolean;
}

/** Puts together the lines in the records of Docker's `json-file` and of Kubernetes. */
export class Records {
  readonly #limit: number;
  /** The start of a line for each stream. The other stream's records may come between its parts. */
  readonly #starts = new Map<string, string>();

  /** What a line has beyond `limit` characters is dropped. */
  constructor(limit: number) {
    this.#limit = limit;
  }

  /** The lines that `record` completes, or `undefined` if it is no record. */
  linesOf(record: string): string[] | undefined {
    const piece = criPiece(record) ?? dockerPiece(record);
    if (piece === undefined) return undefined;
    const start = this.#starts.get(piece.stream) ?? "";
    const text = start.length > this.#limit ? start : start + piece.text;
    if (piece.isLast) this.#starts.delete(piece.stream);
    else this.#starts.set(piece.stream, text);
    return piece.isLast ? text.split(/\r?\n/) : [];
  }

  /** The lines whose end never came. */
  unfinished(): string[] {
    return [...this.#starts.values()];
  }
}

function criPiece(record: string): Piece | undefined {
  const [prefix, stream = "", tag] = CRI.exec(record) ?? [];
  if (prefix === undefined) return undefined;
  return { stream, text: record.slice(prefix.length), isLast: tag === "F" };
}

function dockerPiece(record: string): Piece | undefined {
  const { log, stream } = record.includes('"log":') ? parseObject(record) : {};
  if (typeof log !== "string" || typeof stream !== "string") return undefined;
  return { stream, text: log, isLast: log.endsWith("\n") };
}
