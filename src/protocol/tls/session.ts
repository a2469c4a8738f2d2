import type { X509Certificate } from 'node:crypto';
import type { CipherNameAndProtocol, TLSSocket } from 'node:tls';

/** What a handshake settled. */
export interface Session {
  readonly peerCertificate: X509Certificate | undefined;
  readonly alpnProtocol: string | undefined;
  readonly cipher: CipherNameAndProtocol;
  readonly version: string | undefined;
  readonly servername: string | undefined;
  readonly authorized: boolean;
  readonly authorizationError: string | undefined;
}

/** Taken at once, since a `TLSSocket` forgets all this when both sides have ended. */
export function sessionOf(socket: TLSSocket): Session {
  const { servername } = socket as { servername?: string | false | null };
  return {
    peerCertificate: socket.getPeerX509Certificate(),
    alpnProtocol: socket.alpnProtocol || undefined,
    cipher: socket.getCipher(),
    version: socket.getProtocol() ?? undefined,
    servername: servername || undefined,
    authorized: socket.authorized,
    authorizationError: socket.authorizationError ? String(socket.authorizationError) : undefined,
  };
}
