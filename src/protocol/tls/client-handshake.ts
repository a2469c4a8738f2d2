import type { ConnectionOptions, DetailedPeerCertificate, PeerCertificate } from 'node:tls';
import { nodeNet, nodeTls } from '../../common/builtins.js';
import { codeOf } from '../../engine/socket-error.js';
import { legacyChain, type PeerCertificates, savedCertificates, takeCertificates } from './chain.js';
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
  const savedPeer = saved && savedCertificates(saved.chain);
  const { secureContext = tls.createSecureContext(rest) } = rest;
  // The digest is taken now, because the program may later reuse the buffers that it gave.
  const trust = clientTrust(options);

  return (dialed) => (wire, secured, failed) => {
    const host = plainHost(servername || dialed);
    const identity = { host: host.toLowerCase(), trust };
    const fits = saved?.host === identity.host && saved.trust === trust && !hasExpired(savedPeer);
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
      const resumed = socket.isSessionReused() ? savedPeer : undefined;
      const presented = resumed ?? takeCertificates(socket, checked);
      // Node does not check the host of a resumed session, and `check` may be stricter than last time.
      const refusal =
        resumed && socket.authorized && identityError(host, legacyChain(presented.chain), check);
      if (refusal && rest.rejectUnauthorized) return failed(refusal);
      // A server need not send a new ticket when it resumes, and Node's does not.
      if (resumed) newest ??= offered;
      secured({
        ...sessionOf(socket, presented),
        ...(refusal && { authorized: false, authorizationError: codeOf(refusal) ?? refusal.message }),
        save: () => newest && encodeSession({ ...identity, native: newest, chain: presented.chain }),
      });
    });
  };
}

function hasExpired(presented: PeerCertificates | undefined): boolean {
  for (let link = presented?.certificate; link !== undefined; link = link.issuerCertificate)
    if (Date.parse(link.validTo) < Date.now()) return true;
  return false;
}
