// What the leading bits of an IPv6 address say about it.

/** How far an IPv6 address reaches (RFC 4007 and RFC 7346). */
export type INet6ScopeKind = 'interface' | 'link' | 'realm' | 'admin' | 'site' | 'organization' | 'global';

/** How an IPv6 multicast group got its address. */
export type INet6MulticastKind =
  'wellKnown' | 'solicitedNode' | 'transient' | 'prefixBased' | 'sourceSpecific' | 'embeddedRendezvous';

/**
 * The scopes, by the fourth hexadecimal digit of a multicast address. Other values are reserved or
 * unassigned.
 */
export const MULTICAST_SCOPES: Readonly<Record<number, INet6ScopeKind>> = {
  1: 'interface',
  2: 'link',
  3: 'realm',
  4: 'admin',
  5: 'site',
  8: 'organization',
  14: 'global',
};

// The flags in the third hexadecimal digit of a multicast address.
const TRANSIENT = 1;
const HAS_PREFIX = 2;
const HAS_RENDEZVOUS = 4;

/** Classifies a multicast address, given as four 32-bit words. */
export function multicastKindOf(
  word0: number,
  word1: number,
  word2: number,
  word3: number,
): INet6MulticastKind {
  const flags = word0 >>> 20;
  if (flags & HAS_RENDEZVOUS) return 'embeddedRendezvous';
  // A source-specific group is encoded as a prefix-based one whose prefix length is 0.
  if (flags & HAS_PREFIX) return (word0 & 0xff) === 0 ? 'sourceSpecific' : 'prefixBased';
  if (flags & TRANSIENT) return 'transient';
  const solicited = word0 === 0xff020000 && word1 === 0 && word2 === 1 && word3 >>> 24 === 0xff;
  return solicited ? 'solicitedNode' : 'wellKnown';
}
