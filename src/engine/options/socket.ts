// The options of every socket: the kernel's level `SOL_SOCKET`, and two `ioctl` calls that read like options.

import { check, errnoName, requireBinding } from '../binding/binding.js';
import { failure } from '../socket-error.js';
import {
  decodeInt,
  encodeInts,
  flagOption,
  intOption,
  nameOption,
  readOnly,
  type SocketOption,
  type SpecialOption,
  writeOnly,
} from './option.js';

export const SOL_SOCKET = 1;

export const SO_REUSEADDR = flagOption('SO_REUSEADDR', SOL_SOCKET, 2);
export const SO_TYPE = intOption('SO_TYPE', SOL_SOCKET, 3);
export const SO_ERROR = intOption('SO_ERROR', SOL_SOCKET, 4);
export const SO_BROADCAST = flagOption('SO_BROADCAST', SOL_SOCKET, 6);
export const SO_SNDBUF = intOption('SO_SNDBUF', SOL_SOCKET, 7);
export const SO_RCVBUF = intOption('SO_RCVBUF', SOL_SOCKET, 8);
export const SO_KEEPALIVE = flagOption('SO_KEEPALIVE', SOL_SOCKET, 9);
export const SO_OOBINLINE = flagOption('SO_OOBINLINE', SOL_SOCKET, 10);
export const SO_PRIORITY = { ...intOption('SO_PRIORITY', SOL_SOCKET, 12), notInherited: true };
export const SO_REUSEPORT = flagOption('SO_REUSEPORT', SOL_SOCKET, 15);
export const SO_BINDTODEVICE = {
  ...nameOption('SO_BINDTODEVICE', SOL_SOCKET, 25),
  capability: 'CAP_NET_RAW',
};
export const SO_PEERNAME = 28;
export const SO_ACCEPTCONN = flagOption('SO_ACCEPTCONN', SOL_SOCKET, 30);
export const SO_TIMESTAMPNS = flagOption('SO_TIMESTAMPNS', SOL_SOCKET, 35);
export const SO_MARK = intOption('SO_MARK', SOL_SOCKET, 36);
export const SO_PROTOCOL = intOption('SO_PROTOCOL', SOL_SOCKET, 38);
export const SO_DOMAIN = intOption('SO_DOMAIN', SOL_SOCKET, 39);
export const SO_BUSY_POLL = intOption('SO_BUSY_POLL', SOL_SOCKET, 46);
export const SO_INCOMING_CPU = intOption('SO_INCOMING_CPU', SOL_SOCKET, 49);
export const SO_COOKIE = readOnly(
  'SO_COOKIE',
  SOL_SOCKET,
  57,
  8,
  (bytes) => new BigUint64Array(Uint8Array.from(bytes).buffer)[0] as bigint,
);
export const SO_BINDTOIFINDEX = intOption('SO_BINDTOIFINDEX', SOL_SOCKET, 62);

export const SO_LINGER: SocketOption<number | undefined> = {
  name: 'SO_LINGER',
  level: SOL_SOCKET,
  code: 13,
  size: 8,
  encode: (seconds) => encodeInts(Number(seconds !== undefined), seconds ?? 0),
  decode: (bytes) => (decodeInt(bytes) === 0 ? undefined : decodeInt(bytes, 1)),
};

/** The process at the other end of a Unix socket, as it was when it connected or listened. */
export interface PeerCredentials {
  /** Its process ID. */
  readonly pid: number;
  /** Its effective user ID. */
  readonly uid: number;
  /** Its effective group ID. */
  readonly gid: number;
}

export const SO_PEERCRED = readOnly<PeerCredentials>('SO_PEERCRED', SOL_SOCKET, 17, 12, (bytes) => ({
  pid: decodeInt(bytes, 0),
  uid: decodeInt(bytes, 1) >>> 0,
  gid: decodeInt(bytes, 2) >>> 0,
}));

const SK_MEMINFO_DROPS = 8;
export const SO_MEMINFO = readOnly(
  'SO_MEMINFO',
  SOL_SOCKET,
  55,
  36,
  (bytes) => decodeInt(bytes, SK_MEMINFO_DROPS) >>> 0,
);

export const SO_DETACH_FILTER = intOption('SO_DETACH_FILTER', SOL_SOCKET, 27);
export const SO_ATTACH_FILTER: SpecialOption<Uint8Array> = {
  ...writeOnly('SO_ATTACH_FILTER', SOL_SOCKET, 26, (program) => program),
  set(fd, program) {
    const call = 'set SO_ATTACH_FILTER';
    const result = requireBinding(call).attachFilter(fd, program);
    if (result < 0 && errnoName(result) === 'EINVAL')
      throw failure('EINVAL', call, {}, 'the kernel finds the program invalid');
    check(result, call, undefined, 'CAP_NET_ADMIN');
  },
};

function queueLength(name: string, request: number): SpecialOption<number> {
  return {
    ...intOption(name, -1, request),
    get(fd) {
      const argument = new Int32Array(10);
      check(requireBinding(name).ioctl(fd, request, new Uint8Array(argument.buffer)), name);
      return argument[0] as number;
    },
  };
}

export const SIOCINQ = queueLength('SIOCINQ', 0x541b);
export const SIOCOUTQ = queueLength('SIOCOUTQ', 0x5411);
