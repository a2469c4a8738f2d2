import type { X509Certificate } from 'node:crypto';
import {
  type INet4SocketAddress,
  type TCPv4ClientSocketHandle,
  TLSClientSocketHandle,
  TLSServerSocketHandle,
  type UDPv4ClientSocketHandle,
  upgradeToTLS,
} from 'polysock';
import { typeOf } from './support.js';

declare const tcp: TCPv4ClientSocketHandle;
declare const udp: UDPv4ClientSocketHandle;

const client = await TLSClientSocketHandle.open({ connect: 'localhost:443', minVersion: 'TLSv1.3' });
typeOf(client.protocol.peerCertificate).is<X509Certificate | undefined>();
typeOf(client.protocol.nodelay).is<boolean>();
await TLSServerSocketHandle.open({ cert: '', key: '', engine: 'native' });
const server = await TLSServerSocketHandle.open({ cert: '', key: '', requestCert: true, maxHandshakes: 8 });
typeOf(await server.accept()).is<TLSClientSocketHandle>();
// @ts-expect-error: only a server asks for certificates.
await TLSClientSocketHandle.open({ requestCert: true });

const upgraded = await upgradeToTLS(tcp, { role: 'server', cert: '', key: '' });
typeOf(upgraded.peer()).is<INet4SocketAddress>();
typeOf(upgraded.protocol.alpnProtocol).is<string | undefined>();
// @ts-expect-error: TLS needs a stream.
await upgradeToTLS(udp);
// @ts-expect-error: a server does not choose the name.
await upgradeToTLS(tcp, { role: 'server', servername: 'a' });
