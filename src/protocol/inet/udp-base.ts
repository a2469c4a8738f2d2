import type { Socket } from 'node:dgram';
import { checkBoolean, invalidArgument } from '../../common/arguments.js';
import { requireBinding } from '../../engine/binding/binding.js';
import { closeOnError, inetDomain } from '../../engine/binding/sockets.js';
import { chooseBackend } from '../../engine/chooser/choice.js';
import { UdpSocket } from '../../engine/chooser/udp-socket.js';
import type { Backend, ClientEngine } from '../../engine/engine.js';
import { adoptSocket, domainToAdopt } from '../../engine/native/adopt.js';
import { NativeDatagramEngine } from '../../engine/native/datagram-engine.js';
import { IPPROTO_UDP, inetSettings, makeINetSocket } from '../../engine/native/inet-socket.js';
import { boundDatagram } from '../../engine/node/foreign-socket.js';
import { failure } from '../../engine/socket-error.js';
import { ConnectedCommunicationPolicy, type SocketPolicy } from '../../policy/index.js';
import { BSDSocketProtocol } from '../bsd-facet.js';
import { ConcreteSocketProtocol } from '../concrete-socket-protocol.js';
import { DatagramSocketProtocol } from '../datagram-facet.js';
import {
  askedEngine,
  type EngineOption,
  type NodeSocketOption,
  refuseWhenAdopting,
} from '../engine-option.js';
import type { AdoptOption } from '../native-socket-protocol.js';
import { type INetBindOptions, toBindSettings } from './bind-options.js';
import { familyOf } from './family.js';
import { INetSocketProtocol } from './inet-facet.js';
import { MulticastSocketProtocol } from './multicast-facet.js';

/** The options of UDP sockets. An adopted descriptor runs on the native engine. */
export interface UDPOptions extends INetBindOptions, EngineOption, AdoptOption, NodeSocketOption<Socket> {
  /**
   * Makes a server on a wildcard address reply from the address that each query was sent to. Otherwise the
   * routing table chooses the source, and a client that queried another address ignores the reply. It is off
   * by default, and needs an unconnected socket on the native engine.
   *
   * Pass `writeTo` the same `from` object that the read returned. A copy or its text is treated as an
   * ordinary address. A query to a multicast or broadcast address is answered from an address of this host. A
   * `source` in `protocol.withInfo` overrides both. `node:cluster` does not share such a socket among its
   * workers.
   */
  readonly replyFromDestination?: boolean | undefined;
}

/** UDP, whatever the family and whether connected or not. */
export abstract class UDPProtocolBase extends ConcreteSocketProtocol.with(
  BSDSocketProtocol,
  INetSocketProtocol,
  DatagramSocketProtocol,
  MulticastSocketProtocol,
) {
  abstract override readonly policy: SocketPolicy;

  override createClient({ engine, fd, socket, ...options }: UDPOptions): ClientEngine {
    const { replyFromDestination = false, ...bindOptions } = options;
    const connected = this.policy.is(ConnectedCommunicationPolicy);
    if (checkBoolean('replyFromDestination', replyFromDestination))
      checkCanReply(connected, socket === undefined ? askedEngine(engine, fd !== undefined && 'fd') : 'node');
    const family = familyOf(this.policy);
    const settings = toBindSettings(family, bindOptions, false, fd ?? socket);
    if (socket !== undefined) {
      refuseWhenAdopting({ engine: engine === 'node' ? undefined : engine, fd });
      return new UdpSocket(settings, 'node').take(socket, boundDatagram(socket, family, connected));
    }
    const asked = askedEngine(engine, fd !== undefined && 'fd');
    if (asked !== 'native') return new UdpSocket(settings, chooseBackend(asked), replyFromDestination);
    const kind = {
      domain: fd === undefined ? inetDomain(family) : domainToAdopt(family, fd),
      type: 'datagram',
      protocol: IPPROTO_UDP,
    } as const;
    const descriptor = fd === undefined ? makeINetSocket(kind, settings) : adoptSocket(fd, kind, 'client');
    return closeOnError(descriptor, () => {
      const native = new NativeDatagramEngine(descriptor, inetSettings(family, kind));
      if (replyFromDestination) native.replyFromDestination();
      return native.useOffload(fd === undefined);
    });
  }
}

function checkCanReply(connected: boolean, asked: Backend | undefined): void {
  if (connected) throw invalidArgument('"replyFromDestination" is not an option of a connected socket');
  requireBinding('replyFromDestination');
  if (chooseBackend(asked) === 'node')
    throw failure('ENOTSUP', 'replyFromDestination', {}, "open the socket with engine: 'native'");
}
