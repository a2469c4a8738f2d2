import type { X509Certificate } from 'node:crypto';
import type { CipherNameAndProtocol } from 'node:tls';
import { failure } from '../../engine/socket-error.js';
import { SocketFacet } from '../../handle/index.js';
import { addedLater } from '../later-members.js';
import { TlsListener } from './listener.js';
import { checkContextOptions, type TLSContextOptions } from './options.js';
import type { Session } from './session.js';
import { TlsEngine } from './tls-engine.js';

/** The engine of a connection, for adapters. */
export let tlsEngineOf: (facet: TLSSocketProtocol) => TlsEngine | undefined;

/**
 * The TLS facet. On a connection it has the results of the handshake, which are `undefined` until that is
 * done. On a server it has counts of handshakes, and can renew the certificate.
 */
export class TLSSocketProtocol extends SocketFacet {
  static {
    tlsEngineOf = ({ engine }) => (engine instanceof TlsEngine ? engine : undefined);
  }

  /**
   * The peer's certificate, if it presented one. Its `issuerCertificate` leads up the chain, except on a
   * server that resumed the session.
   */
  get peerCertificate(): X509Certificate | undefined {
    return this.#session?.peerCertificate;
  }

  /** The protocol that ALPN chose, if any. */
  get alpnProtocol(): string | undefined {
    return this.#session?.alpnProtocol;
  }

  /** The cipher suite. */
  get cipher(): CipherNameAndProtocol | undefined {
    return this.#session?.cipher;
  }

  /** The version of TLS, such as `'TLSv1.3'`. */
  get version(): string | undefined {
    return this.#session?.version;
  }

  /**
   * The name that the client asked for by SNI, if any. A server that resumes a session under TLS 1.2 has
   * none, because Node does not keep it.
   */
  get servername(): string | undefined {
    return this.#session?.servername;
  }

  /** Node's code for why the peer's certificate was not verified, under `rejectUnauthorized: false`. */
  get authorizationError(): string | undefined {
    return this.#session?.authorizationError;
  }

  /** Whether the peer showed a certificate that was verified. */
  get authorized(): boolean {
    return this.#session?.authorized === true;
  }

  /**
   * On a client, a secret for the `session` option of a later client. Under TLS 1.3 it arrives after `open`,
   * so take it after the first read and before closing. It holds the server's certificates too, and so is not
   * interchangeable with a session of `node:tls`.
   */
  get session(): Buffer | undefined {
    return this.#session?.save?.();
  }

  /** Whether the handshake resumed an earlier session. */
  get sessionReused(): boolean {
    return this.#session?.reused === true;
  }

  /**
   * On a server, changes the given options for clients that connect from now on. If it throws, as for an
   * empty file or the wrong key, nothing has changed.
   *
   * Unlike in `node:tls`, an option that you leave out keeps its value, but a new `key` or `pfx` needs its
   * `passphrase` again. Earlier sessions stop resuming, unless the server has `ticketKeys`.
   */
  setSecureContext(options: TLSContextOptions): void {
    const listener = this.#listener;
    if (listener === undefined) throw failure('ENOTSUP', 'setSecureContext', {}, 'only a server has it');
    listener.keys.renew(checkContextOptions(options));
  }

  /** On a server, how many handshakes are in progress. */
  get pendingHandshakes(): number {
    return this.#listener?.pendingHandshakes ?? 0;
  }

  /** On a server, how many handshakes have failed, timed out or been pushed out by newer ones. */
  get failedHandshakes(): number {
    return this.#listener?.failedHandshakes ?? 0;
  }

  /** On a server, why the last of them failed. */
  get lastHandshakeError(): Error | undefined {
    return this.#listener?.lastHandshakeError;
  }

  get #session(): Session | undefined {
    return this.engine instanceof TlsEngine ? this.engine.session : undefined;
  }

  get #listener(): TlsListener | undefined {
    return this.engine instanceof TlsListener ? this.engine : undefined;
  }
}

addedLater(TLSSocketProtocol, 'session', 'sessionReused', 'setSecureContext');
