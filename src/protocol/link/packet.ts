import { LLSocketAddress } from '../../address/index.js';
import { AF_PACKET } from '../../address/sockaddr.js';
import { checkBoolean, checkInteger, checkString, refuseUnknownOptions } from '../../common/arguments.js';
import { interfaceIndex } from '../../engine/binding/interface-request.js';
import { closeOnError, makeSocket } from '../../engine/binding/sockets.js';
import type { ClientEngine } from '../../engine/engine.js';
import { adoptSocket } from '../../engine/native/adopt.js';
import { ETH_P_ALL, PacketEngine } from '../../engine/native/packet-engine.js';
import { SO_ATTACH_FILTER } from '../../engine/options/socket.js';
import { LLAddressingPolicy, makeSocketPolicy, type SocketPolicy } from '../../policy/index.js';
import { BSDSocketProtocol } from '../bsd-facet.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { DatagramSocketProtocol } from '../datagram-facet.js';
import { type AdoptOption, checkDatagramSize, type DatagramSizeOption } from '../native-socket-protocol.js';
import { CONNECTED_DATAGRAMS, UNCONNECTED_DATAGRAMS } from '../policies.js';
import { type ClientHandleName, ProtocolClientSocketHandle, withoutRole } from '../protocol-handles.js';
import type { BPFProgram } from './bpf.js';
import { encodePacketFilter } from './bpf-fit.js';
import { PacketSocketProtocol } from './packet-facet.js';

/** The options of packet sockets. */
export interface PacketOptions extends AdoptOption, DatagramSizeOption {
  /** The interface's name. Without one, the socket receives from all. */
  readonly interface?: string | undefined;
  /**
   * Receive only this EtherType. By default the socket receives all, including outgoing frames. 0 receives
   * nothing.
   */
  readonly etherType?: number | undefined;
  /**
   * Read and write only payloads, and leave the link header to the kernel. A cooked socket does not receive
   * VLAN tags. By default the socket uses whole frames, with their tags.
   */
  readonly cooked?: boolean | undefined;
  /**
   * A classic BPF program that is attached before the first frame arrives. It only accepts or drops frames: a
   * length that it returns does not cut them. A filter that came with an adopted descriptor, or was set with
   * `setOption`, can still cut frames.
   */
  readonly filter?: BPFProgram | undefined;
}

/** `AF_PACKET`, whether connected or not. */
abstract class PacketProtocolBase extends ConcreteSocketProtocol.with(
  BSDSocketProtocol,
  DatagramSocketProtocol,
  PacketSocketProtocol,
) {
  abstract override readonly policy: SocketPolicy;

  override createClient(options: PacketOptions): ClientEngine {
    const { interface: name, etherType, cooked = false, filter, fd, maxDatagramBytes, ...rest } = options;
    refuseUnknownOptions(rest);
    const kind = { domain: AF_PACKET, type: checkBoolean('cooked', cooked) ? 'datagram' : 'raw' } as const;
    const size = checkDatagramSize(maxDatagramBytes);
    const local = new LLSocketAddress({
      interface: name === undefined ? undefined : interfaceIndex(checkString('interface', name)),
      etherType: checkInteger('etherType', etherType ?? ETH_P_ALL, 0, 0xffff),
    });
    const program = filter === undefined ? undefined : encodePacketFilter(filter, cooked, local.etherType);
    // With protocol 0 the socket receives nothing until it is bound.
    return closeOnError(
      fd === undefined ? makeSocket(kind) : adoptSocket(fd, kind, 'client'),
      (descriptor) => {
        const engine = new PacketEngine(descriptor, cooked, size);
        if (program !== undefined) engine.setOption(SO_ATTACH_FILTER, program);
        if (fd === undefined) engine.bindNow(local);
        else if (name !== undefined || etherType !== undefined) {
          // An adopted socket keeps the part of its binding that the options leave out.
          const inherited = engine.local() as LLSocketAddress;
          engine.bindNow(
            new LLSocketAddress({
              interface: local.interface ?? inherited.interface,
              etherType: etherType ?? (inherited.etherType || ETH_P_ALL),
            }),
          );
        }
        return engine;
      },
    );
  }
}

/** The protocol of {@link PacketSocketHandle}: packet sockets with an address for each frame. */
export class PacketProtocol extends PacketProtocolBase {
  /** The policies of this protocol, which decide what members its handles have. */
  readonly policy = makeSocketPolicy(UNCONNECTED_DATAGRAMS, LLAddressingPolicy);
}

/**
 * The protocol of {@link ConnectedPacketSocketHandle}: packet sockets that read and write on one interface.
 */
export class ConnectedPacketProtocol extends PacketProtocolBase {
  /** The policies of this protocol, which decide what members its handles have. */
  readonly policy = makeSocketPolicy(CONNECTED_DATAGRAMS, LLAddressingPolicy);
}

/** A packet socket with `readFrom` and `writeTo`. */
export interface PacketSocketHandle extends ProtocolClientSocketHandle<PacketProtocol> {}
/**
 * A packet socket with `readFrom` and `writeTo`. It needs `CAP_NET_RAW`. An address that omits the interface
 * or the EtherType uses the socket's own.
 */
export const PacketSocketHandle: ClientHandleName<PacketProtocol, PacketSocketHandle> = withoutRole(
  ProtocolClientSocketHandle(PacketProtocol),
);

/** A packet socket on one interface, with `read` and `write`. */
export interface ConnectedPacketSocketHandle extends ProtocolClientSocketHandle<ConnectedPacketProtocol> {}
/**
 * A packet socket on one interface, with `read` and `write`. It needs `CAP_NET_RAW`. A cooked socket must
 * `connect` to a link address before it writes, or the write fails with `EDESTADDRREQ`.
 */
export const ConnectedPacketSocketHandle: ClientHandleName<
  ConnectedPacketProtocol,
  ConnectedPacketSocketHandle
> = withoutRole(ProtocolClientSocketHandle(ConnectedPacketProtocol));
