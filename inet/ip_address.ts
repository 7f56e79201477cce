import { abridge } from "../format/_internal.ts";
import { FORMAT_ADDRESS } from "../format/symbols.ts";
import { ConversionError } from "../strings/conversion_error.ts";
import { formatIp, parseIp } from "./_addresses/ip_text.ts";

/**
 * An immutable IPv4 or IPv6 address.
 *
 * @example
 * ```ts
 * import { IpAddress } from "@ptypes/core/inet";
 * import { assertEquals } from "@std/assert";
 *
 * assertEquals(new IpAddress("2001:DB8:0:0::1").toString(), "2001:db8::1");
 * assertEquals(new IpAddress(192, 0, 2, 1).equals(new IpAddress("192.0.2.1")), true);
 * ```
 */
export class IpAddress {
  /** 4 or 6. */
  readonly family: 4 | 6;
  /** An ordinary property, so that deep comparison tells addresses apart. */
  private readonly text: string;

  /** Makes an IPv4 address from its four bytes. */
  constructor(a: number, b: number, c: number, d: number);
  /** Reads text, or 4 or 16 bytes. Anything else, `"010.1.1.1"` too, is a `ConversionError`. */
  constructor(text: string | Uint8Array);
  constructor(...args: unknown[]) {
    const [first] = args;
    const bytes = args.slice(1).some((arg) => arg !== undefined)
      ? args
      : typeof first === "string"
      ? parseIp(first)
      : first instanceof Uint8Array
      ? [...first.subarray(0, 17)]
      : args;
    const isByte = (value: unknown): boolean =>
      typeof value === "number" && (value & 0xff) === value;
    if (!(bytes?.length === 4 || bytes?.length === 16) || !bytes.every(isByte)) {
      throw new ConversionError(`Invalid IP address: '${abridge(args.join("."))}'`);
    }
    this.family = bytes.length === 4 ? 4 : 6;
    this.text = formatIp(Uint8Array.from(bytes as number[]));
    Object.freeze(this);
  }

  /** The 4 or 16 bytes, in network order. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return Uint8Array.from(parseIp(this.text)!);
  }

  /** Whether `other` is the same address of the same family. */
  equals(other: IpAddress): boolean {
    return this.text === other?.text;
  }

  /** The usual text form; for IPv6, as RFC 5952 has it. */
  toString(): string {
    return this.text;
  }

  /** The same as {@linkcode IpAddress.toString}. */
  toJSON(): string {
    return this.text;
  }

  /** Gives the text form to `%a`. */
  [FORMAT_ADDRESS](): string {
    return this.text;
  }
}

/** `0.0.0.0`: binds every IPv4 interface. */
export const ipany: IpAddress = /* @__PURE__ */ new IpAddress(0, 0, 0, 0);

/** `255.255.255.255`: a datagram sent to it is broadcast. */
export const ipbcast: IpAddress = /* @__PURE__ */ new IpAddress(255, 255, 255, 255);
