import { type AnyParser, Registry } from '../core/index.js';
import { composite, inet4Address, uint8, uint16, uint32 } from '../parsers/index.js';

// Each message needs its own layout object, because `select` finds the type number from the layout.
const echo = { identifier: uint16, sequenceNumber: uint16 };
const timestamp = { ...echo, originateMs: uint32, receiveMs: uint32, transmitMs: uint32 };

/** The built-in layouts of an ICMP packet's `message`. */
export const ICMPMessages = {
  /** ICMP type 0. The echoed data is the payload. */
  echoReply: composite(echo),
  /** ICMP type 3. `quoteWords` is 0 unless extensions follow the quote (RFC 4884). */
  unreachable: composite({ reserved: uint8, quoteWords: uint8, nextHopMtu: uint16 }),
  /** ICMP type 4. */
  sourceQuench: composite({ reserved: uint32 }),
  /** ICMP type 5. */
  redirect: composite({ gateway: inet4Address }),
  /** ICMP type 8. The data to echo is the payload. */
  echoRequest: composite(echo),
  /** ICMP type 11. */
  timeExceeded: composite({ reserved1: uint8, quoteWords: uint8, reserved2: uint16 }),
  /** ICMP type 12. */
  parameterProblem: composite({ pointer: uint8, quoteWords: uint8, reserved: uint16 }),
  /** ICMP type 13. Times count from midnight UTC. */
  timestampRequest: composite(timestamp),
  /** ICMP type 14. */
  timestampReply: composite(timestamp),
  /** Any type that is not registered. */
  other: composite({ restOfHeader: uint32 }),
} as const;

/** The layout of `ICMPPacket`'s `message` for each type. */
export const icmpTypes: Registry<AnyParser> = new Registry('icmpTypes');

icmpTypes.register(0, ICMPMessages.echoReply);
icmpTypes.register(3, ICMPMessages.unreachable);
icmpTypes.register(4, ICMPMessages.sourceQuench);
icmpTypes.register(5, ICMPMessages.redirect);
icmpTypes.register(8, ICMPMessages.echoRequest);
icmpTypes.register(11, ICMPMessages.timeExceeded);
icmpTypes.register(12, ICMPMessages.parameterProblem);
icmpTypes.register(13, ICMPMessages.timestampRequest);
icmpTypes.register(14, ICMPMessages.timestampReply);
