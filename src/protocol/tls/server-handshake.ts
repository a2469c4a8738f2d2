import type { Server, TLSSocket, TlsOptions } from 'node:tls';
import { MAX_INT32 } from '../../common/arguments.js';
import { nodeCrypto, nodeTls } from '../../common/builtins.js';
import { failure } from '../../engine/socket-error.js';
import { type PeerCertificates, takeCertificates } from './chain.js';
import type { Handshake } from './handshake.js';
import { sessionOf } from './session.js';
import { serverTrust } from './trust.js';

type NameCallback = NonNullable<TlsOptions['SNICallback']>;

/** Gives the server's handshake. Bad keys throw here. */
export function serverHandshake(options: TlsOptions): Handshake {
  const { SNICallback, requestCert } = options;
  // Only a `tls.Server` can verify clients through public API. Its timeout is off, since the engine has one.
  const server = nodeTls().createServer({
    ...options,
    ...(requestCert && resumptionRules(options)),
    ...(typeof SNICallback === 'function' && { SNICallback: guarded(SNICallback) }),
    handshakeTimeout: MAX_INT32,
  });
  // Some versions of Node use up the client's chain before they report the socket. Only this event gives
  // us the socket earlier, and Node emits it only if it has a listener. The keys in it are not looked at.
  if (requestCert) server.on('keylog', () => {});

  return (wire, secured, failed) => {
    let presented: PeerCertificates | undefined;
    let watching = false;
    // A server does not tell which stream a `TLSSocket` came from. So each stream is given to an object
    // of its own, which inherits the keys and the listeners, and hears only of that stream.
    const view: Server = Object.create(server);
    view.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      const socket = args.at(-1) as TLSSocket;
      if (event === 'secureConnection') secured(sessionOf(socket, presented ?? takeCertificates(socket)));
      else if (event === 'tlsClientError') failed(reasonFor(args[0], socket));
      else if (event === 'keylog' && !watching) {
        watching = true;
        socket.prependOnceListener('secure', () => {
          presented = takeCertificates(socket);
        });
      }
      return true;
    };
    Reflect.apply(server.emit, view, ['connection', wire]);
  };
}

/** Keeps a client from resuming its way past a check of its certificate. */
function resumptionRules(options: TlsOptions): TlsOptions {
  if (!options.SNICallback) return { sessionIdContext: serverTrust(options) };
  // Each name may have authorities of its own, and a ticket for one name would be good for all.
  return { secureOptions: (options.secureOptions ?? 0) | nodeCrypto().constants.SSL_OP_NO_TICKET };
}

/** A callback that throws or rejects fails one handshake. Left to Node, a client could end the process with it. */
function guarded(choose: NameCallback): NameCallback {
  return function (this: unknown, name, done) {
    const run = async (): Promise<void> => choose.call(this, name, done);
    run().catch((error: unknown) => done(error instanceof Error ? error : new Error(String(error))));
  };
}

/** Node reports a certificate that it refused as a hang-up. */
function reasonFor(error: unknown, { authorizationError: refusal }: TLSSocket): unknown {
  return refusal ? failure(String(refusal), 'handshake', {}, "the client's certificate was refused") : error;
}
