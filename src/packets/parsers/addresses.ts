import { EUI64, INet4Address, INet6Address, MACAddress } from '../../index.js';
import { type ValueParser, valueParser } from './value-parser.js';

interface AddressClass<Address> {
  fromBytes(bytes: Uint8Array, offset: number): Address;
  from(value: Address | string): Address;
}

function address<Address extends { toBytes(): Uint8Array }>(
  Kind: AddressClass<Address>,
  size: number,
): ValueParser<Address, Address | string> {
  return valueParser({
    size,
    read: (bytes, offset) => Kind.fromBytes(bytes, offset),
    write: (bytes, offset, value) => bytes.set(Kind.from(value).toBytes(), offset),
  });
}

const RECENT_BITS = 10;
/**
 * A cache of IPv4 addresses. Traffic repeats its addresses, and creating a frozen object for each is slow.
 */
const recent: (INet4Address | undefined)[] = Array(2 ** RECENT_BITS).fill(undefined);

function readINet4(bytes: Uint8Array, at: number): INet4Address {
  const high = ((bytes[at] as number) << 8) | (bytes[at + 1] as number);
  const number = high * 0x10000 + (((bytes[at + 2] as number) << 8) | (bytes[at + 3] as number));
  // A multiplier that spreads neighbouring addresses over the table.
  const place = Math.imul(number, 0x9e3779b1) >>> (32 - RECENT_BITS);
  if (recent[place]?.toNumber() !== number) recent[place] = INet4Address.fromNumber(number);
  return recent[place] as INet4Address;
}

/** A MAC address. */
export const macAddress: ValueParser<MACAddress, MACAddress | string> = address(MACAddress, 6);
/** An EUI-64. */
export const eui64: ValueParser<EUI64, EUI64 | string> = address<EUI64>(EUI64, 8);
/** An IPv4 address. */
export const inet4Address: ValueParser<INet4Address, INet4Address | string> = valueParser({
  size: 4,
  read: readINet4,
  write: (bytes, offset, value) => bytes.set(INet4Address.from(value).toBytes(), offset),
});
/** An IPv6 address. */
export const inet6Address: ValueParser<INet6Address, INet6Address | string> = address(INet6Address, 16);
