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
  /** The IP version: 4 or 6. */
  readonly family: 4 | 6;
  /** The text form. It is an ordinary property, so that a deep comparison tells addresses apart. */
  private readonly text: string;

  /**
   * Makes the IPv4 address `a.b.c.d`.
   *
   * @throws {ConversionError} If a number is not an integer from 0 to 255.
   */
  constructor(a: number, b: number, c: number, d: number);
  /**
   * Makes an address from its text or its bytes. It looks no name up: {@linkcode phostbyname} does
   * that.
   *
   * @param text The text of an address, or its 4 or 16 bytes in network order.
   * @throws {ConversionError} If it is anything else. That includes leading zeros, as in
   * `"010.1.1.1"`, and an IPv6 zone, as in `"fe80::1%eth0"`.
   */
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

  /** Returns a copy of the 4 or 16 bytes, in network order. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return Uint8Array.from(parseIp(this.text)!);
  }

  /** Tells whether `other` is the same address. An IPv4 address never equals an IPv6 address. */
  equals(other: IpAddress): boolean {
    return this.text === other?.text;
  }

  /** Returns the usual text form. For IPv6, that is the short form of RFC 5952. */
  toString(): string {
    return this.text;
  }

  /** Returns the text form, for `JSON.stringify`. */
  toJSON(): string {
    return this.text;
  }

  /** Returns the text form, for the conversion `%a` of `sprintf`. */
  [FORMAT_ADDRESS](): string {
    return this.text;
  }
}

/** The address `0.0.0.0`. A server that binds it listens on every IPv4 interface. */
export const ipany: IpAddress = /* @__PURE__ */ new IpAddress(0, 0, 0, 0);

/** The address `255.255.255.255`. A datagram that is sent to it is broadcast. */
export const ipbcast: IpAddress = /* @__PURE__ */ new IpAddress(255, 255, 255, 255);
