import {
  checkBoolean,
  checkInteger,
  checkString,
  MAX_INT32,
  refuseUnknownOptions,
  wrongType,
} from '../../common/arguments.js';
import type { ClientEngine } from '../../engine/engine.js';
import { TunEngine, type TunMode } from '../../engine/native/tun-engine.js';
import { SocketFacet } from '../../handle/index.js';
import { makeSocketPolicy, NoAddressingPolicy, NoBufferingPolicy } from '../../policy/index.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { addedLater } from '../later-members.js';
import type { AdoptOption } from '../native-socket-protocol.js';
import { CONNECTED_DATAGRAMS } from '../policies.js';
import { type ClientHandleName, ProtocolClientSocketHandle, withoutRole } from '../protocol-handles.js';
import { NetworkInterface } from './network-interface.js';

const POLICY = makeSocketPolicy(CONNECTED_DATAGRAMS, NoAddressingPolicy, NoBufferingPolicy);

/**
 * The options of TUN and TAP devices.
 *
 * Adopting an `fd`, or opening a further queue, refuses a device that adds extra headers: one made with
 * `IFF_VNET_HDR`, or without `IFF_NO_PI`. The second case cannot be detected for a device in another network
 * namespace.
 */
export interface TunTapOptions extends AdoptOption {
  /** The device's name. `%d` in it, or no name, lets the kernel choose a number. */
  readonly interface?: string | undefined;
  /**
   * Makes a device that can be opened up to 256 times, with each handle as one queue. By default the option
   * follows an existing device. A value that differs from that device's gives `EINVAL`.
   */
  readonly multiQueue?: boolean | undefined;
}

/** The members of `handle.protocol` on a TUN or TAP device. */
export class TunTapSocketProtocol extends SocketFacet {
  /** The device's interface. A new one is down until its `up` is set. */
  get interface(): NetworkInterface {
    return new NetworkInterface((this.engine as TunEngine).name);
  }

  /** `IFF_MULTI_QUEUE`: whether the device can be opened again, for another queue. */
  get multiQueue(): boolean {
    return (this.engine as TunEngine).multiQueue;
  }

  /**
   * The file descriptor, for passing to another process. The handle still owns it, so do not close, read or
   * write it.
   */
  get fd(): number {
    return (this.engine as TunEngine).fd;
  }
}

addedLater(TunTapSocketProtocol, 'multiQueue');

function openDevice(
  mode: TunMode,
  { interface: name, multiQueue, fd, ...rest }: TunTapOptions,
): ClientEngine {
  refuseUnknownOptions(rest);
  if (fd !== undefined && name !== undefined)
    throw wrongType('interface', 'left out when a descriptor is adopted', name);
  if (fd !== undefined && multiQueue !== undefined)
    throw wrongType('multiQueue', 'left out when a descriptor is adopted', multiQueue);
  if (fd !== undefined) return TunEngine.adopt(mode, checkInteger('fd', fd, 0, MAX_INT32));
  return TunEngine.open(
    mode,
    name === undefined ? undefined : checkString('interface', name),
    multiQueue === undefined ? undefined : checkBoolean('multiQueue', multiQueue),
  );
}

/** TAP devices, which carry Ethernet frames. */
export class TapProtocol extends ConcreteSocketProtocol.with(TunTapSocketProtocol) {
  /** The policies of this protocol, which decide what members its handles have. */
  readonly policy = POLICY;

  /** Opens or adopts the device. `open` calls this. */
  override createClient(options: TunTapOptions): ClientEngine {
    return openDevice('tap', options);
  }
}

/** TUN devices, which carry IP packets. */
export class TunProtocol extends ConcreteSocketProtocol.with(TunTapSocketProtocol) {
  /** The policies of this protocol, which decide what members its handles have. */
  readonly policy = POLICY;

  /** Opens or adopts the device. `open` calls this. */
  override createClient(options: TunTapOptions): ClientEngine {
    return openDevice('tun', options);
  }
}

/** A TAP device: reads the frames that the kernel sends on it. It needs `CAP_NET_ADMIN`. */
export interface TapSocketHandle extends ProtocolClientSocketHandle<TapProtocol> {}
/** A TAP device: reads the frames that the kernel sends on it. It needs `CAP_NET_ADMIN`. */
export const TapSocketHandle: ClientHandleName<TapProtocol, TapSocketHandle> = withoutRole(
  ProtocolClientSocketHandle(TapProtocol),
);

/** A TUN device: reads the IP packets that the kernel sends on it. It needs `CAP_NET_ADMIN`. */
export interface TunSocketHandle extends ProtocolClientSocketHandle<TunProtocol> {}
/** A TUN device: reads the IP packets that the kernel sends on it. It needs `CAP_NET_ADMIN`. */
export const TunSocketHandle: ClientHandleName<TunProtocol, TunSocketHandle> = withoutRole(
  ProtocolClientSocketHandle(TunProtocol),
);
