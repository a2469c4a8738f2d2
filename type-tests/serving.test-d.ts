import {
  type ClientOpenOptions,
  ConnectedUDPClientSocketHandle,
  type Listener,
  type Socket,
  type SocketError,
  serve,
  type TCPClientSocketHandle,
  type TCPProtocol,
  TCPServerSocketHandle,
  UDPClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { typeOf } from './support.js';

const listener = await TCPServerSocketHandle.open({
  bind: { host: '::', port: 0 },
  nodelay: true,
  idleTimeoutMs: 1,
});
await serve(
  listener,
  (client, { signal }) => {
    typeOf(client).is<TCPClientSocketHandle>();
    return client.read({ signal });
  },
  { onError: (_, client, peer) => [client.protocol.nodelay, peer?.port] },
);
typeOf(await listener.waitClosed()).is<SocketError | undefined>();

declare function greet(client: Socket<'stream' | 'writable'>): Promise<void>;
export const greetAll = (any: Listener<'stream' | 'writable'>) =>
  serve(any, greet, { onError: console.error });
// @ts-expect-error: its clients may not be writable
export const greetReaders = (any: Listener<'stream' | 'readable'>) => serve(any, greet);
// @ts-expect-error: it accepts nobody
serve(await UDPClientSocketHandle.open({ lookup: (await import('node:dns')).lookup }), () => {});
// @ts-expect-error: a Unix socket has no host
UNStreamServerSocketHandle.open({ bind: { host: 'localhost', port: 0 } });
// @ts-expect-error: only TCP has it
UDPClientSocketHandle.open({ nodelay: true });

// `bind` and `connect` take whatever `open` takes for them.
declare const unconnected: TCPClientSocketHandle;
declare const given: Required<ClientOpenOptions<TCPProtocol['policy']>>;
unconnected.connect({ host: 'localhost', port: 80 });
if (given.connect) unconnected.connect(given.connect);
if (given.bind) listener.bind(given.bind);
// @ts-expect-error: a Unix socket has no host
(await UNStreamServerSocketHandle.open()).bind({ host: 'localhost', port: 0 });
// @ts-expect-error: a connected socket has only one address to reply from
ConnectedUDPClientSocketHandle.open({ replyFromDestination: true });
