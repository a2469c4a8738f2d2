import { LLSocketAddress, type SocketAddress } from '../../address/index.js';
import { AF_PACKET } from '../../address/sockaddr.js';
import { quote } from '../../common/text.js';
import { clearTimeout, setInterval } from '../../common/timers.js';
import type { ControlMessage } from '../binding/control.js';
import type { Descriptor } from '../binding/descriptor.js';
import {
  IFF_UP,
  InterfaceRequest,
  interfaceIndex,
  nameOfInterface,
  SIOCGIFFLAGS,
} from '../binding/interface-request.js';
import { kernelName } from '../binding/sockets.js';
import { decodeInt } from '../options/option.js';
import { PACKET_AUXDATA, SOL_PACKET } from '../options/packet.js';
import { codeOf, failure } from '../socket-error.js';
import { AddressCodec } from './address-codec.js';
import { CONTROL_BYTES } from './batch.js';
import { NativeDatagramEngine } from './datagram-engine.js';

export const ETH_P_ALL = 3;
const TP_STATUS_VLAN_VALID = 1 << 4;
const TP_STATUS_VLAN_TPID_VALID = 1 << 6;
/** Where a VLAN tag stands in an Ethernet frame. */
const TAG_OFFSET = 12;
const DOWN_CHECK_MS = 100;

/** Fills in the interface and EtherType that an address leaves open from those that the socket is bound to. */
class PacketCodec extends AddressCodec {
  bound = new LLSocketAddress();

  override encode(address: LLSocketAddress): Uint8Array {
    const bytes = super.encode(address.withInterface(address.interface ?? this.bound.interface));
    const { etherType } = this.bound;
    if (address.etherType === 0 && etherType !== ETH_P_ALL) bytes.set([etherType >> 8, etherType & 0xff], 2);
    return bytes;
  }
}

/** An `AF_PACKET` socket. The kernel has no `connect` for these, so a connected one keeps its peer here. */
export class PacketEngine extends NativeDatagramEngine {
  readonly #codec: PacketCodec;
  readonly cooked: boolean;
  #peer: LLSocketAddress | undefined = undefined;
  #peers: LLSocketAddress[] = [];
  #downCheck: NodeJS.Timeout | undefined = undefined;

  constructor(descriptor: Descriptor, cooked: boolean, maxDatagramBytes: number | undefined) {
    const codec = new PacketCodec(LLSocketAddress, AF_PACKET);
    super(descriptor, {
      kind: { domain: AF_PACKET, type: cooked ? 'datagram' : 'raw' },
      codec,
      maxDatagramBytes,
    });
    this.#codec = codec;
    this.cooked = cooked;
    this.#noteBinding();
    if (cooked) return;
    this.setOption(PACKET_AUXDATA, true);
    this.receiver.acceptControl(CONTROL_BYTES);
  }

  /** The index of the interface that the socket is bound to, if it is bound to one. */
  get interfaceIndex(): number | undefined {
    return this.#codec.bound.interface as number | undefined;
  }

  get etherType(): number {
    return this.#codec.bound.etherType;
  }

  /** Only a socket for every EtherType is shown what this host sends. */
  get seesOutgoing(): boolean {
    return this.#codec.bound.etherType === ETH_P_ALL;
  }

  override bindNow(address: SocketAddress): void {
    const wasReceiving = this.#codec.bound.etherType !== 0;
    super.bindNow(address);
    this.#noteBinding();
    // Discard the frames that arrived under the previous bind, which may be from other interfaces.
    for (let batches = 0; wasReceiving && batches < 64 && this.receiver.receive() > 0; batches++);
  }

  override async connect(address: LLSocketAddress): Promise<void> {
    const index = address.interface === undefined ? this.interfaceIndex : interfaceIndex(address.interface);
    if (index === undefined)
      throw failure('EINVAL', 'connect', { address }, 'the address names no interface');
    if (index !== this.interfaceIndex) this.bindNow(new LLSocketAddress({ interface: index }));
    this.#peer = address.withInterface(nameOfInterface(index));
    this.#peers = [];
  }

  /** The kernel forgets the index of an interface that has gone. */
  override local(): SocketAddress {
    return this.ended ? this.#codec.bound : super.local();
  }

  override peer(): LLSocketAddress {
    const { interface: name, etherType } = this.local() as LLSocketAddress;
    return this.#peer ?? new LLSocketAddress({ interface: name, etherType });
  }

  override write(data: Uint8Array, to?: SocketAddress): boolean {
    return super.write(data, to ?? this.#destination());
  }

  override writeMany(list: readonly Uint8Array[], start: number, to?: readonly SocketAddress[]): number {
    const peer = to === undefined ? this.#destination() : undefined;
    if (peer !== undefined && this.#peers.length !== list.length) this.#peers = list.map(() => peer);
    return super.writeMany(list, start, peer === undefined ? to : this.#peers);
  }

  protected override isWhole(index: number): boolean {
    return !(this.receiver.controlInt(index, SOL_PACKET, PACKET_AUXDATA.code) & TP_STATUS_VLAN_VALID);
  }

  /** Puts back the VLAN tag, which the kernel has moved from the frame into a control message. */
  protected override complete(frame: Buffer, control: readonly ControlMessage[]): Buffer {
    const auxiliary = control.find(
      ({ level, type }) => level === SOL_PACKET && type === PACKET_AUXDATA.code,
    )?.data;
    const status = auxiliary === undefined ? 0 : decodeInt(auxiliary);
    if (auxiliary === undefined || !(status & TP_STATUS_VLAN_VALID) || frame.length < TAG_OFFSET)
      return frame;
    const [tag = 0, tagType = 0] = new Uint16Array(new Uint8Array(auxiliary).buffer, 16, 2);
    const type = status & TP_STATUS_VLAN_TPID_VALID ? tagType : 0x8100;
    const tagBytes = Uint8Array.of(type >> 8, type & 0xff, tag >> 8, tag & 0xff);
    return Buffer.concat([frame.subarray(0, TAG_OFFSET), tagBytes, frame.subarray(TAG_OFFSET)]);
  }

  protected override receiveFailed(error: Error & { code: string }): void {
    if (error.code !== 'ENETDOWN') {
      super.receiveFailed(error);
      return;
    }
    const name = this.#checkInterface();
    if (name === undefined) return;
    this.events.error(failure('ENETDOWN', 'read', {}, `the interface ${quote(name)} is down`));
    // The kernel says nothing more if the interface goes away while it is down.
    this.#downCheck ??= setInterval(() => this.#checkInterface(), DOWN_CHECK_MS).unref();
  }

  protected override free(): void {
    clearTimeout(this.#downCheck);
    super.free();
  }

  /** Gives the interface's name, or ends the socket if it has gone. */
  #checkInterface(): string | undefined {
    let name: string | undefined;
    try {
      name = nameOfInterface(this.interfaceIndex ?? 0);
      if (!((new InterfaceRequest(name).run(SIOCGIFFLAGS, 'look up').short[0] as number) & IFF_UP))
        return name;
    } catch (error) {
      if (codeOf(error) !== 'ENODEV') return undefined;
      name = undefined;
      // The kernel reports the fault ahead of the frames that it still holds. No more can come.
      while (this.receive());
      this.end(failure('ENODEV', 'read', {}, `the interface with the index ${this.interfaceIndex} has gone`));
    }
    clearTimeout(this.#downCheck);
    this.#downCheck = undefined;
    return name;
  }

  /** The address to send to. Only a cooked socket needs one, because a raw frame contains its destination. */
  #destination(): LLSocketAddress | undefined {
    if (!this.cooked || this.#peer !== undefined) return this.cooked ? this.#peer : undefined;
    throw failure(
      'EDESTADDRREQ',
      'write',
      {},
      'a cooked socket needs connect() with the link address to send to',
    );
  }

  #noteBinding(): void {
    this.#codec.bound = LLSocketAddress.fromBytes(kernelName(this.descriptor.fd, 'getsockname'));
    this.connected = this.interfaceIndex !== undefined;
  }
}
