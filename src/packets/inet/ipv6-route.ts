import { INet6Address } from '../../index.js';
import type { Cursor } from '../core/index.js';
import { IPv6Packet } from './ipv6.js';

const SOURCE_ROUTE = 0;
const MOBILE = 2;
const RPL = 3;
const SEGMENT_ROUTING = 4;
const FIXED_BYTES = 8;
const ADDRESS_BYTES = 16;

interface RoutingHeader {
  readonly cursor: Cursor;
  readonly extraUnits: number;
  readonly routingType: number;
  readonly typeData: number;
}

function wholeAddresses(body: Uint8Array, most = Number.POSITIVE_INFINITY): INet6Address[] {
  const length = Math.min(most, Math.floor(body.length / ADDRESS_BYTES));
  return Array.from({ length }, (_, index) => INet6Address.fromBytes(body, index * ADDRESS_BYTES));
}

/** RFC 6554 leaves out the first bytes of each address, which are those of the packet's destination. */
function compressedAddresses(body: Uint8Array, typeData: number, destination: INet6Address): INet6Address[] {
  const size = ADDRESS_BYTES - (typeData >>> 28);
  const lastSize = ADDRESS_BYTES - ((typeData >>> 24) & 15);
  const padding = (typeData >>> 20) & 15;
  const length = Math.max(0, Math.floor((body.length - padding - lastSize) / size) + 1);
  return Array.from({ length }, (_, index) => {
    const tail = body.subarray(index * size, index * size + (index === length - 1 ? lastSize : size));
    const address = Uint8Array.from(destination.toBytes());
    address.set(tail, ADDRESS_BYTES - tail.length);
    return INet6Address.fromBytes(address);
  });
}

/** The addresses of a routing header in the order of travel, if its type is known. */
export function routeOf({
  cursor,
  extraUnits,
  routingType,
  typeData,
}: RoutingHeader): INet6Address[] | undefined {
  const body = cursor.at(FIXED_BYTES).bytes(8 * extraUnits);
  if (routingType === SOURCE_ROUTE || routingType === MOBILE) return wholeAddresses(body);
  // RFC 8754 lists the last segment first, and may put other data behind the list.
  if (routingType === SEGMENT_ROUTING) return wholeAddresses(body, (typeData >>> 24) + 1).reverse();
  const ip = routingType === RPL ? cursor.packet.rfind(IPv6Packet) : undefined;
  return ip && compressedAddresses(body, typeData, ip.destination);
}
