import type { ConnectionOptions, DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import { nodeNet, nodeTls } from '../../common/builtins.js';
import { codeOf } from '../../engine/socket-error.js';
import { legacyChain, type Shown, shownBefore, takeShown } from './chain.js';
import type { Handshake } from './handshake.js';
import { identityError, plainHost } from './host.js';
import { decodeSession, encodeSession } from './saved-session.js';
import { sessionOf } from './session.js';
import { clientTrust } from './trust.js';

/** Gives the client's handshake with a host, which is a name or an IP address. Bad keys throw here. */
export function clientHandshakes(options: ConnectionOptions): (host: string) => Handshake {
  const tls = nodeTls();
  const { servername, session, checkServerIdentity: check, ...rest } = options;
  const saved = session === undefined ? undefined : decodeSession(session);
  const before = saved && shownBefore(saved.chain);
  const { secureContext = tls.createSecureContext(rest) } = rest;
  // Not later, when the program may have reused the buffers that it gave.
  const trust = clientTrust(options);

  return (dialed) => (wire, secured, failed) => {
    const host = plainHost(servername || dialed);
    const mark = { host: host.toLowerCase(), trust };
    const fits = saved?.host === mark.host && saved.trust === trust && !hasExpired(before);
    const offered = fits ? saved.native : undefined;
    let checked: DetailedPeerCertificate | undefined;
    let newest: Buffer | undefined;
    const socket = tls.connect({
      ...rest,
      // SNI carries only names, and an empty `servername` asks for none.
      ...(nodeNet().isIP(host) || servername === '' ? {} : { servername: host }),
      ...(offered && { session: offered }),
      host,
      secureContext,
      socket: wire,
      checkServerIdentity(name: string, certificate: PeerCertificate) {
        checked = certificate as DetailedPeerCertificate;
        return identityError(name, checked, check);
      },
    });
    socket.on('error', failed).on('session', (native: Buffer) => {
      newest = native;
    });
    socket.once('secureConnect', () => {
      const resumed = socket.isSessionReused() ? before : undefined;
      const shown = resumed ?? takeShown(socket, checked);
      // Node does not check the host of a resumed session, and `check` may be stricter than last time.
      const refusal = resumed && socket.authorized && identityError(host, legacyChain(shown.chain), check);
      if (refusal && rest.rejectUnauthorized) return failed(refusal);
      // A server need not send a new ticket when it resumes, and Node's does not.
      if (resumed) newest ??= offered;
      secured({
        ...sessionOf(socket, shown),
        ...(refusal && { authorized: false, authorizationError: codeOf(refusal) ?? refusal.message }),
        save: () => newest && encodeSession({ ...mark, native: newest, chain: shown.chain }),
      });
    });
  };
}

function hasExpired(shown: Shown | undefined): boolean {
  for (let link = shown?.certificate; link !== undefined; link = link.issuerCertificate)
    if (Date.parse(link.validTo) < Date.now()) return true;
  return false;
}
