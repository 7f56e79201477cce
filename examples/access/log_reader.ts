// Finds the layout of each line of one log, and counts its entries.

import type { Cursor } from "../../streams/mod.ts";
import { caddyEntry } from "./caddy.ts";
import { COMMON } from "./common.ts";
import { Records, withoutPrefixes } from "./containers.ts";
import { entriesIn, type Entry, isAddress, type Layout } from "./entry.ts";
import type { Tally } from "./tally.ts";
import { DIRECTIVE, w3cLayout } from "./w3c.ts";

interface Line {
  line: number;
  text: string;
}

/** A longer line is malformed. */
export const LIMIT = 4 * 1024 * 1024;

/** Takes the lines of one log, one after another, and adds their entries to a tally. */
export class LogReader {
  requests = 0;
  malformed = 0;
  firstMalformed: Line | undefined;
  /** What the user should know about this log, each thing once. */
  readonly warnings = new Set<string>();
  readonly #tally: Tally;
  readonly #format: Layout | undefined;
  readonly #records = new Records(LIMIT);
  #line = 0;
  #firstMessage: Line | undefined;
  /** The layout of the latest `#Fields` line. */
  #fields: Layout | undefined;
  /** The layout of the last line, if nothing stood around that. The next is likely to have it too. */
  #expected: Layout | undefined;

  /** With a `format`, no other layout is looked for. */
  constructor(tally: Tally, format: Layout | undefined) {
    this.#tally = tally;
    this.#format = format;
  }

  /** Counts the next line of the log. */
  addLine(line: string): void {
    this.#line++;
    const mayHaveSeam = line.includes("\0") || line.includes("\r");
    const entry = mayHaveSeam ? null : this.#expected?.read(line);
    if (entry) return this.#add(entry);
    // A byte-order mark stands in the middle of files that have been joined.
    const text = line.replace(/^[\0\ufeff]+/, "");
    const inner = this.#records.linesOf(text);
    if (inner === undefined) this.#expected = this.#addText(text);
    else for (const text of inner) this.#addText(text);
  }

  /** `parseEach(reader.parse, reader.handle)` does the same as `forEachLine` with `addLine`. */
  readonly parse = (input: Cursor): string[] => [input.line()];
  readonly handle = (lines: string[]): void => lines.forEach((line) => this.addLine(line));

  /** Counts a line that was too long to be read. */
  handleTooLong(): void {
    this.#line++;
    this.#addMalformed(`(a line of more than ${LIMIT} bytes)`);
  }

  /** Ends the log. */
  finish(): void {
    // A container's records may have left a line open. The dots spoil a size that was cut short.
    for (const text of this.#records.unfinished()) this.#addText(`${text}...`);
    // Many programs write their messages as Caddy does, so a log of nothing else is not passed over.
    if (this.requests > 0 || this.#firstMessage === undefined) return;
    this.malformed = this.#line;
    this.firstMalformed = this.#firstMessage;
  }

  /** Counts the entries of a line, and returns their layout if they stood bare. */
  #addText(line: string): Layout | undefined {
    const inner = withoutPrefixes(line);
    let found = this.#recognise(inner);
    // A format may itself start with what looks like a prefix.
    const isBare = inner === line || this.#format !== undefined && found.entries.includes(null);
    if (isBare && inner !== line) found = this.#recognise(line);
    for (const entry of found.entries) {
      if (entry === null) this.#addMalformed(line);
      else this.#add(entry);
    }
    return isBare && found.entries[0] ? found.layout : undefined;
  }

  #recognise(text: string): { entries: (Entry | null)[]; layout?: Layout } {
    if (this.#format) return { entries: entriesIn(text, this.#format), layout: this.#format };
    if (DIRECTIVE.test(text)) {
      if (/^#Fields:/i.test(text)) this.#fields = w3cLayout(text, (why) => this.warnings.add(why));
      return { entries: [] };
    }
    const caddy = caddyEntry(text);
    if (caddy === "message") this.#firstMessage ??= { line: this.#line, text };
    if (caddy !== null) return { entries: caddy === "message" ? [] : [caddy] };
    if (this.#fields) {
      const entries = entriesIn(text, this.#fields);
      if (entries.some((entry) => entry !== null)) return { entries, layout: this.#fields };
    }
    return { entries: entriesIn(withoutAddressHost(text), COMMON), layout: COMMON };
  }

  #add(entry: Entry): void {
    this.requests++;
    this.#tally.add(entry);
  }

  #addMalformed(text: string): void {
    this.malformed++;
    this.firstMalformed ??= { line: this.#line, text };
  }
}

/** Of two addresses at the start of a line, the first is a virtual host that was asked for by that. */
function withoutAddressHost(text: string): string {
  const [prefix = "", host = "", client = ""] = /^\[?([^ \]]+)\]? (?=([^ ,]+))/.exec(text) ?? [];
  return isAddress(host) && isAddress(client) ? text.slice(prefix.length) : text;
}
