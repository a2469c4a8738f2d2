import type { OutgoingDatagram, SocketAddress } from '../../../index.js';
import type { Packet } from '../../../packets/index.js';
import type { ConnectedSinkHandle, SinkHandle, UnconnectedSinkHandle } from './handles.js';

/** How a sink sends packets: it prepares an item from each as it comes, and sends the items in batches. */
export interface PacketWriter<Handle extends SinkHandle = SinkHandle, Item = Buffer> {
  /**
   * Makes the item to send for a packet, or returns `undefined` to drop it. `data` is a copy of the packet's
   * bytes, which may be kept.
   */
  prepare(data: Buffer, packet: Packet): Item | undefined;
  /**
   * Sends the items in order. If it rejects with a `SocketError`, the sink counts the first `written` items
   * as sent and the next one as failed, and then sends the rest.
   */
  readonly send: (handle: Handle, items: readonly Item[]) => Promise<void>;
}

/** A writer for this handle, whatever its items are. */
export interface WriterFor<Handle extends SinkHandle> {
  prepare(data: Buffer, packet: Packet): unknown;
  readonly send: (handle: Handle, items: readonly never[]) => Promise<void>;
}

/** A writer that sends to the handle's peer. It is the default for a connected handle. */
export class ConnectedWriter implements PacketWriter<ConnectedSinkHandle, Buffer> {
  prepare(data: Buffer, _packet: Packet): Buffer | undefined {
    return data;
  }

  send(handle: ConnectedSinkHandle, items: readonly Buffer[]): Promise<void> {
    return handle.writeMany(items);
  }
}

/** A writer for an unconnected handle, which sends every packet to `target`. */
export class AddressedWriter implements PacketWriter<UnconnectedSinkHandle, OutgoingDatagram> {
  /** The address that packets are sent to. While it is `undefined`, they are dropped. */
  target: SocketAddress | string | undefined;

  constructor(target?: SocketAddress | string) {
    this.target = target;
  }

  prepare(data: Buffer, _packet: Packet): OutgoingDatagram | undefined {
    return this.target === undefined ? undefined : { data, to: this.target };
  }

  send(handle: UnconnectedSinkHandle, items: readonly OutgoingDatagram[]): Promise<void> {
    return handle.writeManyTo(items);
  }
}
