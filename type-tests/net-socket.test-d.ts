import * as http from 'node:http';
import * as http2 from 'node:http2';
import * as https from 'node:https';
import type * as net from 'node:net';
import {
  attachServer,
  type Listener,
  memoryStreamPair,
  type Socket,
  TCPClientSocketHandle,
  type TCPv4ServerSocketHandle,
  type TLSClientSocketHandle,
  type TLSServerSocketHandle,
  toNetSocket,
  type UDPv4ClientSocketHandle,
  type UNStreamServerSocketHandle,
} from 'polysock';
import { typeOf } from './support.js';

declare const tls: TLSClientSocketHandle;
declare const udp: UDPv4ClientSocketHandle;
declare const source: Socket<'stream' | 'readable'>;
declare const listener: TCPv4ServerSocketHandle;
declare const others: [TLSServerSocketHandle, UNStreamServerSocketHandle];
declare const deaf: Listener<'stream' | 'writable'>;

typeOf(toNetSocket(tls, { allowHalfOpen: true })).is<net.Socket>();
typeOf(toNetSocket(memoryStreamPair()[0])).is<net.Socket>();
http.get({ createConnection: () => toNetSocket(TCPClientSocketHandle.open({ connect: 'localhost:80' })) });
// @ts-expect-error a datagram handle
toNetSocket(udp);
// @ts-expect-error one direction only
toNetSocket(Promise.resolve(source));
// @ts-expect-error a server
toNetSocket(listener);

typeOf(attachServer(listener, http.createServer())).is<Promise<void>>();
void attachServer(listener, https.createServer());
void attachServer(others[0], http2.createSecureServer());
void attachServer(others[1], http2.createServer());
// @ts-expect-error a client
void attachServer(tls, http.createServer());
// @ts-expect-error its clients cannot be read
void attachServer(deaf, http.createServer());
