import type { Duplex } from 'node:stream';
import type { ConnectionOptions, Server, TLSSocket, TlsOptions } from 'node:tls';
import { MAX_INT32 } from '../../common/arguments.js';
import { failure } from '../../engine/socket-error.js';

/** Loading `node:tls` takes long, and most programs never need it. */
const loadTls = (): typeof import('node:tls') => process.getBuiltinModule('node:tls');

/** Starts one side of a handshake over `wire`, and calls back with its outcome. */
export type Handshake = (
  wire: Duplex,
  secured: (socket: TLSSocket) => void,
  failed: (error: unknown) => void,
) => void;

/** Gives the client's handshake with a host, which is a name or an IP address. Bad keys throw here. */
export function clientHandshakes(options: ConnectionOptions): (host: string) => Handshake {
  const tls = loadTls();
  const { isIP } = process.getBuiltinModule('node:net');
  const { servername, secureContext = tls.createSecureContext(options), ...rest } = options;
  return (dialed) => (wire, secured, failed) => {
    const host = (servername || dialed).replace(/\.$|%.*/, '');
    // SNI carries only names, and an empty `servername` asks for none.
    const sni = isIP(host) || servername === '' ? {} : { servername: host };
    const socket = tls.connect({ ...rest, ...sni, host, secureContext, socket: wire });
    socket.on('error', failed).once('secureConnect', () => secured(socket));
  };
}

/** Gives the server's handshake. Bad keys throw here. */
export function serverHandshake(options: TlsOptions): Handshake {
  // Only a `tls.Server` verifies clients through public API. The engine has the only timer.
  const server = loadTls().createServer({ ...options, handshakeTimeout: MAX_INT32 });
  return (wire, secured, failed) => {
    // A server does not tell which stream a `TLSSocket` came from. So each stream is given to an object
    // of its own, which inherits the keys and the listeners, and hears only of that stream.
    const view: Server = Object.create(server);
    view.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      if (event === 'secureConnection') secured(args[0] as TLSSocket);
      else if (event === 'tlsClientError') failed(reasonFor(args[0], args[1] as TLSSocket));
      return true;
    };
    Reflect.apply(server.emit, view, ['connection', wire]);
  };
}

/** Node reports a certificate that it refused as a hang-up. */
function reasonFor(error: unknown, { authorizationError: refusal }: TLSSocket): unknown {
  return refusal ? failure(String(refusal), 'handshake', {}, "the client's certificate was refused") : error;
}
