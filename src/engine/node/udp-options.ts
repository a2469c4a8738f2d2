import type { Socket } from 'node:dgram';
import { INet4Address } from '../../address/index.js';
import { inetDomain } from '../binding/sockets.js';
import type { IPFamily } from '../inet.js';
import { interfaceAddress } from '../interfaces.js';
import { IP_MULTICAST_LOOP, IP_MULTICAST_TTL, IP_TTL, SOL_IP, SOL_IPV6 } from '../options/ip.js';
import {
  IP_MULTICAST_IF,
  MCAST_JOIN_GROUP,
  MCAST_LEAVE_GROUP,
  type Membership,
} from '../options/multicast.js';
import type { SocketOption } from '../options/option.js';
import { SO_BROADCAST, SO_RCVBUF, SO_SNDBUF } from '../options/socket.js';
import type { OptionSupport } from '../options/store.js';
import { builtIn } from '../options/store.js';
import { failure } from '../socket-error.js';
import { descriptorOfDatagram } from './private-handle.js';

function changeMembership(
  socket: Socket,
  join: boolean,
  { group, source, interface: name }: Membership,
): void {
  const on = name === undefined ? undefined : interfaceAddress(name, group instanceof INet4Address ? 4 : 6);
  if (source === undefined) socket[join ? 'addMembership' : 'dropMembership'](`${group}`, on);
  else
    socket[join ? 'addSourceSpecificMembership' : 'dropSourceSpecificMembership'](
      `${source}`,
      `${group}`,
      on,
    );
}

function setMulticastInterface(socket: Socket, name: string | undefined): void {
  const version = socket.address().family === 'IPv4' ? 4 : 6;
  const any = version === 4 ? '0.0.0.0' : '::';
  socket.setMulticastInterface(name === undefined ? any : interfaceAddress(name, version));
}

// On a dual-stack socket Node sets only the IPv6 half of the IP options.
const builtIns = new Map([
  builtIn<Socket, number>(SO_RCVBUF, {
    set: (socket, bytes) => socket.setRecvBufferSize(bytes),
    get: (socket) => socket.getRecvBufferSize(),
  }),
  builtIn<Socket, number>(SO_SNDBUF, {
    set: (socket, bytes) => socket.setSendBufferSize(bytes),
    get: (socket) => socket.getSendBufferSize(),
  }),
  builtIn<Socket, boolean>(SO_BROADCAST, { initial: false, set: (socket, on) => socket.setBroadcast(on) }),
  builtIn<Socket, number>(IP_TTL, { initial: 64, inexact: true, set: (socket, hops) => socket.setTTL(hops) }),
  builtIn<Socket, number>(IP_MULTICAST_TTL, {
    initial: 1,
    inexact: true,
    set: (socket, hops) => socket.setMulticastTTL(hops),
  }),
  builtIn<Socket, boolean>(IP_MULTICAST_LOOP, {
    initial: true,
    inexact: true,
    set: (socket, on) => socket.setMulticastLoopback(on),
  }),
  builtIn<Socket, string | undefined>(IP_MULTICAST_IF, { inexact: true, set: setMulticastInterface }),
  builtIn<Socket, Membership>(MCAST_JOIN_GROUP, {
    inexact: true,
    set: (socket, value) => changeMembership(socket, true, value),
  }),
  builtIn<Socket, Membership>(MCAST_LEAVE_GROUP, {
    inexact: true,
    set: (socket, value) => changeMembership(socket, false, value),
  }),
]);

/** `IP_RECVERR` and `IPV6_RECVERR`. */
const ERROR_QUEUES = [
  { level: SOL_IP, code: 11 },
  { level: SOL_IPV6, code: 25 },
];

export function refuseErrorQueue<Value>({ name, level, code }: SocketOption<Value>): void {
  if (ERROR_QUEUES.some((queue) => queue.level === level && queue.code === code))
    throw failure(
      'ENOTSUP',
      `set ${name}`,
      {},
      "Node would poll the error queue without end: use engine: 'native'",
    );
}

export function udpOptions(family: IPFamily): OptionSupport<Socket> {
  return {
    builtIns,
    descriptorOf: descriptorOfDatagram,
    kind: () => ({ domain: inetDomain(family), type: 'datagram' }),
  };
}
