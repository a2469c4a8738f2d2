import { type AnyParser, Registry } from '../core/index.js';
import {
  bits,
  composite,
  inet4Address,
  inet6Address,
  uint8,
  uint16,
  uint32,
  vector,
} from '../parsers/index.js';
import { OVERRIDABLE } from './added-keys.js';
import { HOME_ADDRESS, JUMBO_PAYLOAD } from './ipv6-option-search.js';

/** The layouts of IPv4 options, by their whole type byte. */
export const ipv4OptionTypes: Registry<AnyParser> = new Registry('ipv4OptionTypes');
/** The layouts of IPv6 hop-by-hop and destination options. */
export const ipv6OptionTypes: Registry<AnyParser> = new Registry('ipv6OptionTypes');
/** The layouts of TCP options, by kind. */
export const tcpOptionTypes: Registry<AnyParser> = new Registry('tcpOptionTypes');

const route = () => composite({ pointer: uint8.default(4), addresses: vector(inet4Address, 'rest') });

/** The built-in layouts of IPv4 options. */
export const IPv4Options = {
  recordRoute: route(),
  looseSourceRoute: route(),
  strictSourceRoute: route(),
  timestamp: composite({
    pointer: uint8.default(5),
    overflow: bits(4),
    flags: bits(4),
    entries: vector(uint32, 'rest'),
  }),
  routerAlert: composite({ value: uint16 }),
} as const;

/**
 * The built-in layouts of IPv6 options. A layout that you register for `homeAddress`'s number, 201, takes
 * precedence without needing a priority.
 */
export const IPv6Options = {
  routerAlert: composite({ value: uint16 }),
  jumboPayload: composite({ length: uint32 }),
  homeAddress: composite({ address: inet6Address }),
} as const;

/** The built-in layouts of TCP options. */
export const TCPOptions = {
  maxSegmentSize: composite({ size: uint16 }),
  windowScale: composite({ shift: uint8 }),
  sackPermitted: composite({}),
  sack: composite({ blocks: vector(composite({ left: uint32, right: uint32 }), 'rest') }),
  timestamps: composite({ value: uint32, echoReply: uint32 }),
} as const;

ipv4OptionTypes.register(7, IPv4Options.recordRoute);
ipv4OptionTypes.register(68, IPv4Options.timestamp);
ipv4OptionTypes.register(131, IPv4Options.looseSourceRoute);
ipv4OptionTypes.register(137, IPv4Options.strictSourceRoute);
ipv4OptionTypes.register(148, IPv4Options.routerAlert);
ipv6OptionTypes.register(5, IPv6Options.routerAlert);
ipv6OptionTypes.register(JUMBO_PAYLOAD, IPv6Options.jumboPayload);
ipv6OptionTypes.register(HOME_ADDRESS, IPv6Options.homeAddress, OVERRIDABLE);
tcpOptionTypes.register(2, TCPOptions.maxSegmentSize);
tcpOptionTypes.register(3, TCPOptions.windowScale);
tcpOptionTypes.register(4, TCPOptions.sackPermitted);
tcpOptionTypes.register(5, TCPOptions.sack);
tcpOptionTypes.register(8, TCPOptions.timestamps);
