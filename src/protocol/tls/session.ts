import type { X509Certificate } from 'node:crypto';
import type { CipherNameAndProtocol, TLSSocket } from 'node:tls';
import type { Chain, PeerCertificates } from './chain.js';

/** What a handshake settled. */
export interface Session {
  readonly peerCertificate: X509Certificate | undefined;
  readonly chain: Chain;
  readonly alpnProtocol: string | undefined;
  readonly cipher: CipherNameAndProtocol;
  readonly version: string | undefined;
  readonly servername: string | undefined;
  readonly authorized: boolean;
  readonly authorizationError: string | undefined;
  readonly reused: boolean;
  /** For what only the live connection can tell. */
  readonly socket: TLSSocket;
  /** On a client, gives the newest session that the server has offered to resume. */
  readonly save?: () => Buffer | undefined;
}

/** Taken at once, since a `TLSSocket` forgets all this when both sides have ended. */
export function sessionOf(socket: TLSSocket, { certificate, chain }: PeerCertificates): Session {
  const { servername } = socket as { servername?: string | false | null };
  return {
    peerCertificate: certificate,
    chain,
    alpnProtocol: socket.alpnProtocol || undefined,
    cipher: socket.getCipher(),
    version: socket.getProtocol() ?? undefined,
    servername: servername || undefined,
    // Node calls a resumed client authorized even if it never showed a certificate.
    authorized: socket.authorized && certificate !== undefined,
    authorizationError: socket.authorizationError ? String(socket.authorizationError) : undefined,
    reused: socket.isSessionReused(),
    socket,
  };
}
