import type { InputOf, ValueOf } from '../core/index.js';
import {
  bits,
  bytes,
  composite,
  fieldMeasure,
  flag,
  inet6Address,
  list,
  uint8,
  uint16,
  vector,
} from '../parsers/index.js';
import { type OptionalParser, optional } from '../parsers/optional.js';

const version1 = { maxResponseCode: uint16, reserved: uint16, multicastAddress: inet6Address };

const additions = composite({
  reserved: bits(4),
  suppressRouterProcessing: flag(),
  robustness: bits(3),
  queryIntervalCode: uint8,
  sources: vector(inet6Address, { count: uint16 }),
});

/** Only its size tells a version 2 query from a version 1 query (RFC 3810, 8.1). */
const version2: OptionalParser<ValueOf<typeof additions>, InputOf<typeof additions>> = {
  ...optional(additions, { has: (at) => at.check(1), mark() {} }),
  initialSize: additions.initialSize,
};

/** ICMPv6 type 130 (RFC 3810). A new one is of version 2; in version 1, `version2` is `undefined`. */
export const mldQuery = composite({ ...version1, version2 });
/** ICMPv6 type 131 (RFC 2710). */
export const mldv1Report = composite(version1);
/** ICMPv6 type 132 (RFC 2710). */
export const mldv1Done = composite(version1);

/** One multicast address record of an MLDv2 report. */
const mldv2Record = composite({
  type: uint8,
  auxiliaryWords: uint8,
  sourceCount: uint16,
  multicastAddress: inet6Address,
  sources: vector(inet6Address, { count: 'sourceCount' }),
  auxiliaryData: bytes({ bytes: fieldMeasure('auxiliaryWords', { unit: 4 }) }),
});

/** ICMPv6 type 143 (RFC 3810). */
export const mldv2Report = composite({ reserved: uint16, records: list(mldv2Record, { count: uint16 }) });
