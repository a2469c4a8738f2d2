import { bytesError, requireBytes } from './bytes.js';
import { INet4Address } from './inet4-address.js';
import { INet6Address } from './inet6-address.js';
import { requireText } from './input.js';

/** An IP address of either family. */
export type INetAddress = INet4Address | INet6Address;

/** The static members of `INetAddress`. */
export interface INetAddressType {
  /** What error messages call this kind of address. */
  readonly name: string;
  /** Reads an address of either family. Anything else is an `AddressError`. */
  parse(text: string): INetAddress;
  /** Parses text, and returns an address unchanged. */
  from(value: INetAddress | string): INetAddress;
  /** Reads exactly 4 or 16 bytes. */
  fromBytes(bytes: Uint8Array): INetAddress;
  /** Whether `value` is an IP address of either family. */
  [Symbol.hasInstance](value: unknown): value is INetAddress;
}

/** Reads and recognises IP addresses of either family. */
export const INetAddress: INetAddressType = Object.freeze({
  name: 'INetAddress',

  parse(text: string): INetAddress {
    // Text with one colon is probably IPv4 with a port, and the IPv4 parser has the better error for that.
    return /:.*:/.test(requireText(text, 'an IP address'))
      ? INet6Address.parse(text)
      : INet4Address.parse(text);
  },

  from(value: INetAddress | string): INetAddress {
    return isINet(value) ? value : INetAddress.parse(value);
  },

  fromBytes(bytes: Uint8Array): INetAddress {
    requireBytes(bytes);
    if (bytes.length === 4) return INet4Address.fromBytes(bytes);
    if (bytes.length === 16) return INet6Address.fromBytes(bytes);
    throw bytesError(bytes, `an IP address takes 4 or 16 bytes, not ${bytes.length}`);
  },

  [Symbol.hasInstance]: isINet,
});

function isINet(value: unknown): value is INetAddress {
  return value instanceof INet4Address || value instanceof INet6Address;
}
