import { inetDomain } from '../binding/sockets.js';
import type { IPFamily } from '../inet.js';
import { SO_KEEPALIVE } from '../options/socket.js';
import { TCP_KEEPIDLE, TCP_NODELAY } from '../options/tcp.js';
import type { Connection } from './connection.js';
import { builtIn, type OptionSupport } from './option-store.js';

const DEFAULT_KEEPALIVE_DELAY_SECONDS = 7200;

// With keepalive Node also sets an interval and a count of its own.
const builtIns = new Map([
  builtIn<Connection, boolean>(TCP_NODELAY, { initial: false, set: (socket, on) => socket.setNoDelay(on) }),
  builtIn<Connection, boolean>(SO_KEEPALIVE, {
    initial: false,
    inexact: true,
    set: (socket, on, store) => socket.setKeepAlive(on, store.remembered(TCP_KEEPIDLE)),
  }),
  builtIn<Connection, number>(TCP_KEEPIDLE, {
    initial: DEFAULT_KEEPALIVE_DELAY_SECONDS,
    inexact: true,
    set: (socket, seconds, store) => socket.setKeepAlive(store.remembered(SO_KEEPALIVE), seconds),
  }),
]);

export function tcpOptions(family: IPFamily): OptionSupport<Connection> {
  return {
    builtIns,
    descriptorOf: ({ fd }) => fd,
    kind: () => ({ domain: inetDomain(family), type: 'stream' }),
  };
}
