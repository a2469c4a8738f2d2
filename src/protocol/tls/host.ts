import type { DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import { domainToASCII } from 'node:url';
import { invalidArgument } from '../../common/arguments.js';
import { nodeCrypto, nodeNet, nodeTls } from '../../common/builtins.js';

type Check = (host: string, certificate: PeerCertificate) => Error | undefined;

/** A host as certificates and SNI spell it: ASCII, with no brackets, scope or final dot. Empty if it is none. */
export function plainHost(text: string): string {
  const bare = text.replace(/^\[(.*)\]$/, '$1').replace(/%.*/, '');
  if (!/\P{ASCII}/u.test(bare)) return bare.replace(/\.$/, '');
  // domainToASCII would stop at "/" and its like, and give the name before it.
  return /[^\w.\-\P{ASCII}]/u.test(bare) ? '' : domainToASCII(bare).replace(/\.$/, '');
}

/** Gives why `certificate` is not that of `host`. It never throws, since Node would end the process. */
export function identityError(
  host: string,
  certificate: DetailedPeerCertificate,
  check: Check = checkHost,
): Error | undefined {
  try {
    const refusal: unknown = check(host, certificate);
    if (!(refusal instanceof Promise)) return refusal as Error | undefined;
    refusal.catch(() => {});
    return invalidArgument('"checkServerIdentity" must give its answer at once, but gave a promise');
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}

function checkHost(host: string, certificate: PeerCertificate): Error | undefined {
  const refusal = nodeTls().checkServerIdentity(host, certificate);
  if (refusal === undefined || !nodeNet().isIPv6(host)) return refusal;
  // Some versions of Node take an IPv6 address for a name, and none knows an IPv4 address in IPv6 form.
  const parsed = new (nodeCrypto().X509Certificate)(certificate.raw);
  const spellings = [host, host.replace(/^::ffff:(?=\d+\.)/i, '')];
  return spellings.some((address) => parsed.checkIP(address) !== undefined) ? undefined : refusal;
}
