import {
  checkBoolean,
  checkChoice,
  checkInteger,
  MAX_INT32,
  refuseUnknownOptions,
} from '../common/arguments.js';
import type { Descriptor } from '../engine/binding/descriptor.js';
import {
  closeOnError,
  isPing,
  makeSocket,
  SOCKET_TYPES,
  type SocketKind,
} from '../engine/binding/sockets.js';
import type { ClientEngine, ServerEngine } from '../engine/engine.js';
import { resolveName } from '../engine/inet.js';
import { AddressCodec } from '../engine/native/address-codec.js';
import { adoptSocket } from '../engine/native/adopt.js';
import { NativeDatagramEngine } from '../engine/native/datagram-engine.js';
import { makeINetSocket } from '../engine/native/inet-socket.js';
import { NativeListener } from '../engine/native/listener.js';
import type { NativeSettings } from '../engine/native/native-socket.js';
import { MAX_DATAGRAM_BYTES } from '../engine/native/receiver.js';
import { NativeStreamEngine } from '../engine/native/stream-engine.js';
import {
  type AddressingPolicyBase,
  INetAddressingPolicy,
  PolicyError,
  type SocketPolicy,
  StreamFramingPolicy,
} from '../policy/index.js';
import { BSDSocketProtocol } from './bsd-facet.js';
import { ConcreteSocketProtocol } from './concrete-socket-protocol.js';
import { type INetBindOptions, toBindSettings } from './inet/bind-options.js';
import { familyOf } from './inet/family.js';

/** For opening a socket that the process already has. */
export interface AdoptOption {
  /**
   * A descriptor to take over, instead of making a new socket. It needs the binding, and cannot be combined
   * with the options that must precede a bind. Closing the handle closes the descriptor. If it is of the
   * wrong kind, `open` fails and leaves it open.
   */
  readonly fd?: number | undefined;
}

/** The size limit for sockets whose protocol does not limit the size of a datagram. */
export interface DatagramSizeOption {
  /**
   * The largest datagram that can be received: 256 KiB by default, and 16 MiB at most. A larger one is
   * dropped, and a read reports `EMSGSIZE`.
   */
  readonly maxDatagramBytes?: number | undefined;
}

/** The options of Unix datagram and seqpacket sockets. */
export interface UNOptions extends AdoptOption, DatagramSizeOption {
  /**
   * Before binding to a path, removes the file there if it is a socket that refuses connections, such as one
   * that a dead process left behind. It is off by default.
   */
  readonly removeStale?: boolean | undefined;
  /**
   * Lets peers pass descriptors, for `protocol.readWithDescriptors`. On a server it applies to the accepted
   * clients. It is off by default, and the kernel then closes any descriptors that arrive.
   */
  readonly receiveDescriptors?: boolean | undefined;
}

/**
 * The options of `nativeClient` and `nativeServer`.
 *
 * - `fd` and `maxDatagramBytes` apply to any kind of socket.
 * - `reuseAddress`, `reusePort`, `v6Only`, `freeBind` and `transparent` need IP addressing, and a type other
 *   than `'raw'`. `reuseAddress` is on by default for servers.
 * - `removeStale` and `receiveDescriptors` are for Unix sockets.
 */
export interface NativeOptions extends UNOptions, INetBindOptions {}

export function checkDatagramSize(bytes: number | undefined): number | undefined {
  return bytes === undefined ? undefined : checkInteger('maxDatagramBytes', bytes, 1, MAX_DATAGRAM_BYTES);
}

/**
 * The base for a protocol on any kernel socket. It needs the Linux binding, and already has the facet
 * {@link BSDSocketProtocol}. Addresses pass to and from the kernel as `sockaddr` bytes, through the address
 * class that the protocol's addressing policy names.
 */
export abstract class NativeSocketProtocol extends ConcreteSocketProtocol.with(BSDSocketProtocol) {
  abstract override readonly policy: SocketPolicy;

  /**
   * Opens a kernel socket of this kind, and returns its engine for `createClient` to return. It checks
   * `options`, and refuses unknown ones. The type `'stream'` needs a policy with stream framing, and the
   * other types need datagram framing. A mismatch is a `PolicyError`.
   */
  protected nativeClient(kind: SocketKind, options: NativeOptions = {}): ClientEngine {
    const settings = toSettings(this.policy, kind, options);
    return closeOnError(toDescriptor(this.policy, kind, options, 'client'), clientMaker(settings));
  }

  /** Like {@link nativeClient}, but returns the engine of a listening socket, for `createServer`. */
  protected nativeServer(kind: SocketKind, options: NativeOptions = {}): ServerEngine {
    const settings = toSettings(this.policy, kind, options);
    const descriptor = toDescriptor(this.policy, kind, options, 'server');
    return new NativeListener(descriptor, settings, clientMaker(settings, true), options.fd !== undefined);
  }
}

function clientMaker(
  settings: NativeSettings,
  connected?: boolean,
): (descriptor: Descriptor) => ClientEngine {
  const Engine = settings.kind.type === 'stream' ? NativeStreamEngine : NativeDatagramEngine;
  return (descriptor) => new Engine(descriptor, settings, connected);
}

function toDescriptor(
  policy: SocketPolicy,
  kind: SocketKind,
  options: NativeOptions,
  role: 'client' | 'server',
): Descriptor {
  const { fd, reuseAddress, reusePort, v6Only, freeBind, transparent } = options;
  const given = { reuseAddress, reusePort, v6Only, freeBind, transparent };
  const hasPorts = policy.is(INetAddressingPolicy) && kind.type !== 'raw';
  if (!hasPorts) refuseUnknownOptions(given);
  const settings = toBindSettings(familyOf(policy), given, role === 'server', fd);
  if (fd !== undefined) return adoptSocket(fd, kind, role);
  return hasPorts ? makeINetSocket(kind, settings) : makeSocket(kind);
}

function toSettings(policy: SocketPolicy, kind: SocketKind, options: NativeOptions): NativeSettings {
  const { maxDatagramBytes, removeStale = false, receiveDescriptors = false, ...others } = options;
  const {
    fd: _fd,
    reuseAddress: _address,
    reusePort: _port,
    v6Only: _v6,
    freeBind: _free,
    transparent: _foreign,
    ...rest
  } = others;
  refuseUnknownOptions(rest);
  checkInteger('domain', kind.domain, 0, 0xffff);
  checkInteger('protocol', kind.protocol ?? 0, 0, MAX_INT32);
  const isStream = checkChoice('type', kind.type, Object.keys(SOCKET_TYPES)) === 'stream';
  if (isStream !== policy.is(StreamFramingPolicy)) {
    throw new PolicyError(`A ${kind.type} socket does not fit ${policy.framing.name} on the framing axis`);
  }
  const { Address } = new (policy.addressing as new () => AddressingPolicyBase)();
  // A raw or ping socket's host name comes without a port.
  const withPort = (text: string): string =>
    (kind.type === 'raw' || isPing(kind)) && !text.includes(':') ? `${text.trim()}:0` : text;
  return {
    kind,
    codec: new AddressCodec(Address, kind.domain),
    resolve: policy.is(INetAddressingPolicy)
      ? (text, lookup) => resolveName(withPort(text), familyOf(policy), lookup)
      : undefined,
    maxDatagramBytes: checkDatagramSize(maxDatagramBytes),
    removeStale: checkBoolean('removeStale', removeStale),
    receiveDescriptors: checkBoolean('receiveDescriptors', receiveDescriptors),
  };
}
