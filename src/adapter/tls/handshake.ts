import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ConnectionOptions, Server, TLSSocket, TlsOptions } from 'node:tls';
import { MAX_INT32 } from '../../common/arguments.js';
import { failure } from '../../engine/socket-error.js';

/** How many `tls.Server` objects are kept for later handshakes. */
const MAX_IDLE_SERVERS = 64;

/** Starts one side of a handshake over `wire`, and calls back with its outcome. */
export type Handshake = (
  wire: Duplex,
  secured: (socket: TLSSocket) => void,
  failed: (error: unknown) => void,
) => void;

/** Gives the client's handshake with a host, which is a name or an IP address. Bad keys throw here. */
export async function clientHandshakes(options: ConnectionOptions): Promise<(host: string) => Handshake> {
  const tls = await import('node:tls');
  const { servername, secureContext = tls.createSecureContext(options), ...rest } = options;
  return (dialed) => (wire, secured, failed) => {
    const host = (servername || dialed).replace(/\.$|%.*/, '');
    // SNI carries only names, and an empty `servername` asks for none.
    const sni = isIP(host) || servername === '' ? {} : { servername: host };
    const socket = tls.connect({ ...rest, ...sni, host, secureContext, socket: wire });
    socket.on('error', failed).once('secureConnect', () => secured(socket));
  };
}

/**
 * Gives the server's handshake. Only a `tls.Server` verifies clients through public API, and it does not
 * tell which stream a `TLSSocket` came from, so each server object runs one handshake at a time.
 */
export async function serverHandshake(options: TlsOptions): Promise<Handshake> {
  const tls = await import('node:tls');
  const { randomBytes } = await import('node:crypto');
  // With shared keys, any of the servers resumes a session. The engine has the only timer.
  const settings = { ticketKeys: randomBytes(48), ...options, handshakeTimeout: MAX_INT32 };
  const idle: Server[] = [tls.createServer(settings)];
  return (wire, secured, failed) => {
    const server = idle.pop() ?? tls.createServer(settings);
    const onError = (error: Error, socket: TLSSocket): void => {
      // Node reports a certificate that it refused as a hang-up.
      const refusal = socket.authorizationError;
      failed(
        refusal ? failure(String(refusal), 'handshake', {}, "the client's certificate was refused") : error,
      );
    };
    server.on('tlsClientError', onError).once('secureConnection', (socket) => {
      // After a failure the server may report more, so only a success frees it.
      server.off('tlsClientError', onError);
      if (idle.length < MAX_IDLE_SERVERS) idle.push(server);
      secured(socket);
    });
    server.emit('connection', wire);
  };
}
