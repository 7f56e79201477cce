// What the report counts of a request, and how each part of that is spelled in a log.

/** One request. Its strings are slices of the input. */
export interface Entry {
  client: string;
  path: string;
  /** A status of three digits is a number. Any other is text, and says that there was no answer. */
  status: number | "-" | "0" | "-1";
  /** The size is a bigint only where a number might not be exact. */
  size: number | bigint;
}

/** One way to write entries. */
export interface Layout {
  /** Gives the entry in a line that has no seam, or `null` if the line does not fit. */
  read(line: string): Entry | null;
  /** Matches the place where a crash or `copytruncate` has joined two entries in one line. */
  seam: RegExp;
}

/** If the client has left, Traefik and Envoy log the status 0, and HAProxy logs -1. */
export const STATUS = String.raw`\d\d\d|0|-1?`;
export const SIZE = String.raw`\d{1,19}|-`;

const IS_STATUS = new RegExp(`^(?:${STATUS})$`);
const IS_SIZE = new RegExp(`^(?:${SIZE})$`);
const IPV4 = /^\d+\.\d+\.\d+\.\d+$/;
const IPV6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*(?:%\w+)?$/i;
const NAME = /^[\w.*+/=-]+$/;
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([^:]*\d):\d+)$/;

/** Gives the entries in a line, as a rule one, with `null` for one that is malformed. */
export function entriesIn(line: string, layout: Layout): (Entry | null)[] {
  return line.split(layout.seam).filter((part) => /[^\s\0]/.test(part)).map(layout.read);
}

/** Makes an entry of a status that matches `STATUS` and a size that matches `SIZE`. */
export function toEntry(client: string, path: string, status: string, size: string): Entry {
  return {
    client,
    path,
    status: status.length === 3 ? numberOf(status) : status as Entry["status"],
    size: size === "-" ? 0 : size.length > 15 ? BigInt(size) : numberOf(size),
  };
}

/** Gives the value of a run of digits. With `Number`, the report takes a tenth longer. */
function numberOf(digits: string): number {
  let value = 0;
  for (let i = 0; i < digits.length; i++) value = value * 10 + (digits.charCodeAt(i) - 0x30);
  return value;
}

/** Makes an entry of fields that have not been checked, or gives `null` if one is wrong. */
export function checkedEntry(
  address: string,
  path: string,
  status: string,
  size: string,
): Entry | null {
  const client = addressOf(address);
  const isRight = client !== null && IS_STATUS.test(status) && IS_SIZE.test(size);
  return isRight ? toEntry(client, path, status, size) : null;
}

export function isAddress(text: string): boolean {
  return IPV4.test(text) || IPV6.test(text);
}

/** The name or address in `text`, without a port. Of a list of forwarders, it is the first. */
export function clientOf(text: string): string | null {
  if (NAME.test(text) || IPV6.test(text) || text === "unix:") return text;
  const [first = "", ...others] = text.split(/, ?/);
  if (others.length > 0) return others.every((hop) => /^\S+$/.test(hop)) ? clientOf(first) : null;
  const match = WITH_PORT.exec(text);
  const bare = match?.[1] ?? match?.[2];
  return bare !== undefined && (NAME.test(bare) || IPV6.test(bare)) ? bare : null;
}

/** Like `clientOf`, for a field that never holds a name. */
export function addressOf(text: string): string | null {
  if (isAddress(text)) return text;
  const client = clientOf(text || "-");
  return client === null || isAddress(client) || /^(?:-|unix:|unknown)$/.test(client)
    ? client
    : null;
}

/** A path as a request line has it, from a log that keeps the query apart. */
export function withQuery(path: string, query: string): string {
  if (query === "" || query === "-") return path;
  return query.startsWith("?") ? path + query : `${path}?${query}`;
}

/** Gives what stands between the method and any protocol of a request, or "-" if nothing does. */
export function pathOf(request: string): string {
  const start = request.trim().replace(/ [A-Z]+\/[\d.]+$/i, "");
  return /^[A-Z_-]+ (.*)/is.exec(start)?.[1]?.trim() || "-";
}
