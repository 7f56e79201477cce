// The Common format, with any fields after the size:
//
//   [virtual host or syslog header] client ident user [time] "method path protocol" status size

import type { Cursor } from "../../streams/mod.ts";
import { readClient } from "./common_client.ts";
import { type Entry, type Layout, toEntry } from "./entry.ts";
import { Field, isApart, skipRest } from "./field.ts";
import { readSize, readStatus } from "./numbers.ts";
import { RequestField } from "./request.ts";
import type { Table } from "./table.ts";

const REQUEST = new RequestField(new Field('"', { hasEscapes: true, hasControls: true }));
/** A CR or NUL is data, unless an entry follows it. */
const SEAM = /[\r\0](?=[^\r\0"]*\] ")/;

export const COMMON: Layout = { read, seam: SEAM };

function read(input: Cursor, counted?: Table): Entry | null {
  const client = readClient(input, counted);
  const path = client === null ? null : REQUEST.read(input);
  const status = path === null || input.get() !== " " ? null : readStatus(input);
  const size = status === null || input.get() !== " " ? null : readSize(input);
  if (size === null || !isApart(input)) return null;
  const rest = skipRest(input);
  if (rest !== "" && SEAM.test(rest)) return null;
  return toEntry(client, path, status, size);
}
