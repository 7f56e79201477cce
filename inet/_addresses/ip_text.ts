const OCTET = /^(?:0|[1-9]\d{0,2})$/;
const GROUP = /^[\da-f]{1,4}$/i;

/** The 4 or 16 bytes of an address, or nothing if `text` is not exactly one. */
export function parseIp(text: string): number[] | undefined {
  if (text.length > 45) return undefined;
  return text.includes(":") ? parseV6(text) : parseV4(text);
}

/** A leading zero is refused, because C would read the number as octal. */
function parseV4(text: string): number[] | undefined {
  const parts = text.split(".");
  const isValid = parts.length === 4 && parts.every((part) => OCTET.test(part) && +part <= 255);
  return isValid ? parts.map(Number) : undefined;
}

function parseV6(text: string): number[] | undefined {
  const halves = text.split("::");
  const head = parseGroups(halves[0]!, halves.length === 1);
  if (halves.length === 1) return head?.length === 16 ? head : undefined;
  const tail = parseGroups(halves[1]!, true);
  if (halves.length > 2 || head === undefined || tail === undefined) return undefined;
  const gap = 16 - head.length - tail.length;
  return gap > 0 ? [...head, ...new Array<number>(gap).fill(0), ...tail] : undefined;
}

/** The last part of an address may be written as IPv4. */
function parseGroups(text: string, isLast: boolean): number[] | undefined {
  if (text === "") return [];
  const groups = text.split(":");
  const v4 = isLast ? parseV4(groups.at(-1)!) : undefined;
  if (v4 !== undefined) groups.pop();
  if (!groups.every((group) => GROUP.test(group))) return undefined;
  const values = groups.map((group) => parseInt(group, 16));
  return [...values.flatMap((value) => [value >> 8, value & 0xff]), ...v4 ?? []];
}

/** Whether `bytes` is an IPv4 address in IPv6 form: `::ffff:a.b.c.d`. */
export function isMapped(bytes: Uint8Array): boolean {
  return bytes.length === 16 &&
    bytes.subarray(0, 12).every((byte, i) => byte === (i < 10 ? 0 : 0xff));
}

/** The text of an address; for IPv6, as RFC 5952 has it. */
export function formatIp(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join(".");
  if (isMapped(bytes)) return "::ffff:" + bytes.subarray(12).join(".");
  const groups = Array.from(
    { length: 8 },
    (_, i) => (bytes[2 * i]! * 256 + bytes[2 * i + 1]!).toString(16),
  );
  // The first of the longest runs of two or more zero groups becomes "::".
  let [start, length] = [0, 1];
  for (let i = 0, run = 0; i < 8; i++) {
    run = groups[i] === "0" ? run + 1 : 0;
    if (run > length) [start, length] = [i + 1 - run, run];
  }
  if (length === 1) return groups.join(":");
  return groups.slice(0, start).join(":") + "::" + groups.slice(start + length).join(":");
}
