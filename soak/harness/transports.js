// The kinds of connection that the scenarios run over. Files go in the case's own directory.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import * as polysock from '../polysock.js';

function identity() {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=soak -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`;
  if (!existsSync('cert.pem')) execFileSync('openssl', request.split(' '), { stdio: 'ignore' });
  return { cert: readFileSync('cert.pem'), key: readFileSync('key.pem') };
}

const TCP = { Client: polysock.TCPv4ClientSocketHandle, Server: polysock.TCPv4ServerSocketHandle };
const TLS = { Client: polysock.TLSClientSocketHandle, Server: polysock.TLSServerSocketHandle };
const UNIX = {
  Client: polysock.UNStreamClientSocketHandle,
  Server: polysock.UNStreamServerSocketHandle,
  unix: true,
};

function transport(
  { Client, Server, unix },
  { needs = [], server = () => ({}), client = () => ({}), ...traits },
) {
  // Kept, since reading a certificate takes a descriptor.
  let serverOptions;
  let clientOptions;
  return {
    needs,
    unix,
    ...traits,
    listen(options) {
      serverOptions ??= server();
      const bind = unix ? `./${randomUUID()}` : '127.0.0.1:0';
      return Server.open({ bind, ...serverOptions, ...options });
    },
    connect(address, options) {
      clientOptions ??= client();
      return Client.open({ connect: address, ...clientOptions, ...options });
    },
  };
}

const native = () => ({ engine: 'native' });
const node = () => ({ engine: 'node' });

/** A server that `listensNatively` stops accepting when its queue is full, instead of dropping clients. */
export const TRANSPORTS = {
  TCP: transport(TCP, {}),
  'TCP, native listener': transport(TCP, {
    needs: ['binding'],
    server: native,
    listensNatively: true,
  }),
  'TCP, node': transport(TCP, { server: node, client: node }),
  Unix: transport(UNIX, {}),
  'Unix, node': transport(UNIX, { server: node, client: node }),
  'Unix, native': transport(UNIX, {
    needs: ['binding'],
    server: native,
    client: native,
    listensNatively: true,
  }),
  TLS: transport(TLS, {
    needs: ['openssl'],
    server: identity,
    client: () => ({ secureContext: createSecureContext({ ca: identity().cert }) }),
    tls: true,
  }),
};

/** A case for each transport, with what `more(transport, name)` adds. */
export function onEachTransport(more = () => ({})) {
  return Object.entries(TRANSPORTS).map(([name, transport]) => ({
    name,
    transport,
    needs: transport.needs,
    ...more(transport, name),
  }));
}

/** Both ends of a new connection. */
export function connectPair(transport, server, options) {
  return Promise.all([transport.connect(server.local(), options), server.accept()]);
}
