import { AddressError, MACAddress } from '../../address/index.js';
import {
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import { nodeOs } from '../../common/builtins.js';
import type { PacketEngine } from '../../engine/native/packet-engine.js';
import {
  PACKET_ADD_MEMBERSHIP,
  PACKET_DROP_MEMBERSHIP,
  PACKET_FANOUT,
  PACKET_IGNORE_OUTGOING,
  PACKET_STATISTICS,
  type PacketStatistics,
} from '../../engine/options/packet.js';
import { SO_ATTACH_FILTER, SO_DETACH_FILTER } from '../../engine/options/socket.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import { SocketFacet } from '../../handle/index.js';
import type { BPFProgram } from './bpf.js';
import { encodePacketFilter } from './bpf-fit.js';
import { NetworkInterface } from './network-interface.js';

/** In the order of the kernel's `PACKET_FANOUT_*`. */
const FANOUT_MODES = ['hash', 'roundRobin', 'cpu', 'rollover', 'random', 'queue'] as const;
const FANOUT_DEFRAGMENT = 0x8000;
const FANOUT_IGNORE_OUTGOING = 0x4000;

/** Linux before 6.2 accepts `FANOUT_IGNORE_OUTGOING`, but ignores it. */
function groupsCanIgnoreOutgoing(): boolean {
  const [major = 0, minor = 0] = nodeOs()
    .release()
    .split('.')
    .map((part) => Number.parseInt(part, 10));
  return major > 6 || (major === 6 && minor >= 2);
}

/** How `joinFanout` spreads frames. */
export interface FanoutOptions {
  /** `'hash'`, the default, keeps each flow on one socket. */
  readonly mode?: (typeof FANOUT_MODES)[number] | undefined;
  /** Reassemble IP fragments first, so that they go with their flow. */
  readonly defragment?: boolean | undefined;
}

function toGroup(address: MACAddress | string): MACAddress {
  const group = MACAddress.from(address);
  if (!group.isMulticast) throw new AddressError(`${group}`, 'it is not a multicast group');
  return group;
}

/** The options and calls of packet sockets. The kernel undoes each when the socket closes. */
export class PacketSocketProtocol extends SocketFacet {
  /**
   * The interface that each mode was enabled on. The kernel cannot be asked which modes a socket has enabled.
   */
  readonly #modes = new Map<'promiscuous' | 'allMulticast', number>();
  #statistics: PacketStatistics = { received: 0, dropped: 0 };
  /** The kernel reports 0 both for no group and for group 0 in hash mode, so membership is recorded here. */
  #joinedFanout = false;

  /** The interface that the socket is bound to, or `undefined` if it receives from all. */
  get interface(): NetworkInterface | undefined {
    const index = (this.engine as PacketEngine).interfaceIndex;
    return index === undefined ? undefined : new NetworkInterface(index);
  }

  /** `PACKET_MR_PROMISC`: have the interface take frames for other hosts too. */
  get promiscuous(): boolean {
    return this.#modes.has('promiscuous');
  }

  set promiscuous(on: boolean) {
    this.#switch('promiscuous', on);
  }

  /** `PACKET_MR_ALLMULTI`: have the interface take frames for every multicast group. */
  get allMulticast(): boolean {
    return this.#modes.has('allMulticast');
  }

  set allMulticast(on: boolean) {
    this.#switch('allMulticast', on);
  }

  /**
   * `PACKET_IGNORE_OUTGOING`: leave out the frames that this host sends.
   *
   * In a fanout group the option belongs to the group, so set it on every socket before `joinFanout`. A
   * difference between sockets or a later change gives `EINVAL`, and before Linux 6.2 joining with it gives
   * `ENOTSUP`. None of this concerns a socket with an `etherType`, which never sees outgoing frames.
   */
  get ignoreOutgoing(): boolean {
    return this.readOption(PACKET_IGNORE_OUTGOING);
  }

  set ignoreOutgoing(on: boolean) {
    checkBoolean('ignoreOutgoing', on);
    const group = this.readOption(PACKET_FANOUT);
    const groupDecides = (this.#joinedFanout || group !== 0) && (this.engine as PacketEngine).seesOutgoing;
    if (groupDecides && on !== (((group >>> 16) & FANOUT_IGNORE_OUTGOING) !== 0))
      throw failure(
        'EINVAL',
        'ignoreOutgoing',
        {},
        'a fanout group cannot change it: set it before joinFanout',
      );
    this.writeOption(PACKET_IGNORE_OUTGOING, on);
  }

  /** `PACKET_STATISTICS`: the running totals of received and dropped frames. Reading does not reset them. */
  get statistics(): PacketStatistics {
    const { received, dropped } = this.readOption(PACKET_STATISTICS);
    this.#statistics = {
      received: this.#statistics.received + received,
      dropped: this.#statistics.dropped + dropped,
    };
    return this.#statistics;
  }

  /** Has the interface take frames for a multicast address. */
  joinGroup(group: MACAddress | string): void {
    this.writeOption(PACKET_ADD_MEMBERSHIP, [this.#index('joinGroup'), 'group', toGroup(group)]);
  }

  /** Undoes one `joinGroup`. */
  leaveGroup(group: MACAddress | string): void {
    this.writeOption(PACKET_DROP_MEMBERSHIP, [this.#index('leaveGroup'), 'group', toGroup(group)]);
  }

  /**
   * `SO_ATTACH_FILTER`: from now on, receive only what the program accepts. Frames that are already queued
   * stay. The program is treated like the `filter` option of `open`.
   */
  attachFilter(filter: BPFProgram): void {
    const { cooked, etherType } = this.engine as PacketEngine;
    this.writeOption(SO_ATTACH_FILTER, encodePacketFilter(filter, cooked, etherType));
  }

  /** `SO_DETACH_FILTER`: removes the filter. */
  detachFilter(): void {
    this.writeOption(SO_DETACH_FILTER, 0);
  }

  /** `PACKET_FANOUT`: share the frames with the other sockets of the group `id`, until this one closes. */
  joinFanout(id: number, options: FanoutOptions = {}): void {
    checkOptions(options);
    const { mode = 'hash', defragment = false, ...rest } = options;
    refuseUnknownOptions(rest, 'joinFanout');
    const type = FANOUT_MODES.indexOf(checkChoice('mode', mode, FANOUT_MODES));
    const flags = (checkBoolean('defragment', defragment) ? FANOUT_DEFRAGMENT : 0) | this.#outgoingFlag();
    try {
      this.writeOption(PACKET_FANOUT, checkInteger('id', id, 0, 0xffff) | ((type | flags) << 16));
    } catch (cause) {
      if (codeOf(cause) !== 'EINVAL') throw cause;
      const reason =
        'the sockets of a group must be receiving, and agree on interface, etherType, mode, defragment and ignoreOutgoing';
      throw failure('EINVAL', 'joinFanout', { cause }, reason);
    }
    this.#joinedFanout = true;
  }

  /**
   * The fanout flag for `ignoreOutgoing`. In a group, the kernel ignores the option of the single sockets.
   */
  #outgoingFlag(): number {
    if (!(this.engine as PacketEngine).seesOutgoing || !this.#ignoresOutgoing()) return 0;
    if (groupsCanIgnoreOutgoing()) return FANOUT_IGNORE_OUTGOING;
    throw failure('ENOTSUP', 'joinFanout', {}, 'with ignoreOutgoing it needs Linux 6.2');
  }

  #ignoresOutgoing(): boolean {
    try {
      return this.ignoreOutgoing;
    } catch (error) {
      // Linux has had fanout for longer than this option.
      if (codeOf(error) === 'ENOPROTOOPT') return false;
      throw error;
    }
  }

  #switch(mode: 'promiscuous' | 'allMulticast', on: boolean): void {
    const active = this.#modes.get(mode);
    if (checkBoolean(mode, on) === (active !== undefined)) return;
    const index = active ?? this.#index(mode);
    this.writeOption(on ? PACKET_ADD_MEMBERSHIP : PACKET_DROP_MEMBERSHIP, [index, mode]);
    if (on) this.#modes.set(mode, index);
    else this.#modes.delete(mode);
  }

  #index(call: string): number {
    const index = (this.engine as PacketEngine).interfaceIndex;
    if (index === undefined) throw failure('EINVAL', call, {}, 'the socket is not bound to one interface');
    return index;
  }
}
