import { MACAddress } from '../../index.js';
import { checkBytes } from '../core/check-bytes.js';
import { type AnyParser, DataPacket, type Parser, Registry } from '../core/index.js';
import { formatAddressOrBytes } from '../parsers/bytes.js';
import {
  bits,
  bytes,
  composite,
  fieldMeasure,
  flag,
  inet6Address,
  sized,
  uint8,
  uint16,
  uint32,
  variant,
  vector,
} from '../parsers/index.js';
import { type TLVOption, type TLVOptionInput, WITH_DATA } from './tlv-option.js';

const UNIT = 8;
/** The type and the length. */
const HEAD = 2;

const rest = bytes('rest');

/** The rest of an option. Setting it adds the zeros that fill the last unit. */
function padded(initialSize: number): Parser<Uint8Array> {
  return {
    ...rest,
    initialSize,
    set(at, value) {
      checkBytes('value', value);
      rest.set(at, Buffer.concat([value, Buffer.alloc((initialSize - value.length) & (UNIT - 1))]));
    },
  };
}

/** The body of an option whose type is not registered. */
const opaque: Parser<Uint8Array> = padded(UNIT - HEAD);

/** Links other than Ethernet have longer addresses, which read as bytes with their padding. */
const linkAddress: Parser<MACAddress | Uint8Array, MACAddress | Uint8Array | string> = {
  ...opaque,
  get(at) {
    at.validate(6);
    return at.remaining === 6 ? MACAddress.fromBytes(at.bytes(6), 0) : rest.get(at);
  },
  set: (at, value) => opaque.set(at, value instanceof Uint8Array ? value : MACAddress.from(value).toBytes()),
  format: formatAddressOrBytes,
};

/** The built-in layouts of neighbour discovery options. */
export const NDOptions = {
  /** Option 1: the sender's link-layer address. */
  sourceAddress: composite({ address: linkAddress }),
  /** Option 2: the target's link-layer address. */
  targetAddress: composite({ address: linkAddress }),
  /** Option 3: a prefix. */
  prefixInformation: composite({
    prefixLength: uint8,
    onLink: flag(),
    autonomous: flag(),
    otherFlags: bits(6),
    validLifetimeSeconds: uint32,
    preferredLifetimeSeconds: uint32,
    reserved: uint32,
    prefix: inet6Address,
  }),
  /** Option 4: the start of the packet that was redirected. */
  redirectedHeader: composite({ reserved: bytes(6), data: padded(0) }),
  /** Option 5: the link's MTU. */
  mtu: composite({ reserved: uint16, mtu: uint32 }),
  /** Option 25: recursive DNS servers (RFC 8106). */
  dnsServers: composite({
    reserved: uint16,
    lifetimeSeconds: uint32,
    servers: vector(inet6Address, 'rest'),
  }),
} as const;

/**
 * The layout of each neighbour discovery option's `body`. Together with the option's type and length bytes, a
 * layout must fill a multiple of 8 bytes.
 */
export const ndOptionTypes: Registry<AnyParser> = new Registry('ndOptionTypes');

ndOptionTypes.register(1, NDOptions.sourceAddress);
ndOptionTypes.register(2, NDOptions.targetAddress);
ndOptionTypes.register(3, NDOptions.prefixInformation);
ndOptionTypes.register(4, NDOptions.redirectedHeader);
ndOptionTypes.register(5, NDOptions.mtu);
ndOptionTypes.register(25, NDOptions.dnsServers);

const option = composite(
  {
    type: uint8,
    length: uint8,
    body: sized(variant('type', ndOptionTypes, opaque), {
      bytes: fieldMeasure('length', { unit: UNIT, plus: HEAD }),
    }),
  },
  WITH_DATA,
);

function encode(input: TLVOptionInput): Uint8Array {
  const scratch = DataPacket.create(UNIT);
  const view = option.get(scratch.cursor).assign({ length: 1 });
  if ('layout' in input) view.assign({ body: input });
  else {
    opaque.set(scratch.cursor.at(HEAD), input.data ?? new Uint8Array());
    view.assign({ type: input.type, length: scratch.size / UNIT });
  }
  return scratch.data;
}

/** One option of neighbour discovery (RFC 4861, 4.6), whose length counts units and not bytes. */
export const ndOption: Parser<TLVOption, TLVOptionInput> = {
  ...option,
  set: (at, input) => at.replace(option.size(at), encode(input)),
};
