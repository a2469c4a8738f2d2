import type { TLSSocket } from 'node:tls';
import type { FileHandle } from '../../handle/index.js';
import { legacyChain } from '../../protocol/tls/chain.js';
import type { Session } from '../../protocol/tls/session.js';
import type { TlsEngine } from '../../protocol/tls/tls-engine.js';
import { TLSSocketProtocol, tlsEngineOf } from '../../protocol/tls/tls-facet.js';

/** These need the live connection, so Node's own socket answers them. */
const PASSED_ON = [
  'exportKeyingMaterial',
  'getCertificate',
  'getEphemeralKeyInfo',
  'getFinished',
  'getPeerFinished',
  'getSharedSigalgs',
  'getX509Certificate',
] as const;

export type TLSMember =
  | (typeof PASSED_ON)[number]
  | 'alpnProtocol'
  | 'authorizationError'
  | 'authorized'
  | 'encrypted'
  | 'getCipher'
  | 'getPeerCertificate'
  | 'getPeerX509Certificate'
  | 'getProtocol'
  | 'getSession'
  | 'isSessionReused';

export function tlsEngineBehind(handle: FileHandle): TlsEngine | undefined {
  const facet = handle.closed ? undefined : handle.facet(TLSSocketProtocol);
  return facet && tlsEngineOf(facet);
}

/**
 * If `handle` is a TLS socket, gives `stream` the members of a `TLSSocket` that describe the handshake. The
 * handle need not be connected yet, and the values stay after it has closed.
 */
export function addTLSMembers(stream: object, handle: FileHandle, withoutALPN?: false): void {
  const engine = tlsEngineBehind(handle);
  if (engine === undefined) return;
  const define = (name: string, member: PropertyDescriptor): void =>
    void Object.defineProperty(stream, name, { configurable: true, ...member });
  const constant = (name: string, value: unknown): void => define(name, { value, writable: true });
  // These can be assigned to, as on a `TLSSocket`, because some libraries do that.
  const field = (name: string, get: (session: Session | undefined) => unknown): void =>
    define(name, { get: () => get(engine.session), set: (value) => constant(name, value) });

  constant('encrypted', true);
  field('authorized', (session) => session?.authorized ?? false);
  field('authorizationError', (session) => session?.authorizationError ?? null);
  // A `TLSSocket` has `false` without ALPN, for which a plain `node:http2` server turns the client away.
  field('alpnProtocol', (session) => (session ? (session.alpnProtocol ?? withoutALPN) : null));
  field('servername', (session) => (session ? (session.servername ?? false) : null));
  constant('getPeerCertificate', (detailed?: boolean) => {
    const chain = engine.session?.chain ?? [];
    if (detailed) return legacyChain(chain);
    const { issuerCertificate: _, ...own } = legacyChain(chain.slice(0, 1));
    return own;
  });
  constant('getPeerX509Certificate', () => engine.session?.peerCertificate);
  constant('getCipher', () => engine.session?.cipher);
  constant('getProtocol', () => engine.session?.version ?? null);
  constant('getSession', () => engine.session?.save?.());
  constant('isSessionReused', () => engine.session?.reused ?? false);
  for (const name of PASSED_ON) {
    constant(name, (...args: unknown[]): unknown => {
      const socket: TLSSocket | undefined = engine.session?.socket;
      return socket && Reflect.apply(socket[name], socket, args);
    });
  }
}
