import { wrongType } from '../../../common/arguments.js';
import type { SocketAddress } from '../../../index.js';
import {
  type Annotation,
  DataPacket,
  defineAnnotation,
  type Packet,
  type PacketType,
} from '../../../packets/index.js';
import type { SourceHandle, UnconnectedSourceHandle } from './handles.js';

/** How a source turns datagrams into packets. */
export interface PacketReader<Handle extends SourceHandle = SourceHandle, P extends Packet = Packet> {
  /** The type that the source's output is declared with, if any. */
  readonly packetType?: PacketType<P> | undefined;
  /** The next packet, without waiting: `undefined` if there is none yet, and `null` at the end. */
  readonly read: (handle: Handle) => P | null | undefined;
}

/** The annotation in which `senderReader` records the address that a packet came from. */
export const Sender: Annotation<SocketAddress | undefined> = defineAnnotation<SocketAddress | undefined>(
  'Sender',
  undefined,
);

function viewer<P extends Packet>(type: PacketType<P> | undefined): PacketType<P> {
  // Without a type, P is `Packet`.
  return type ?? (DataPacket as PacketType as PacketType<P>);
}

/** Creates a reader that views each datagram as `packetType`, or as a `DataPacket`, without a copy. */
export function datagramReader<P extends Packet = Packet>(
  packetType?: PacketType<P>,
): PacketReader<SourceHandle, P> {
  const type = viewer(packetType);
  return {
    packetType,
    read(handle) {
      const data = handle.tryRead();
      return data && type.view(data);
    },
  };
}

/**
 * Creates a reader like `datagramReader` that also sets the `Sender` annotation. It needs an unconnected
 * handle.
 */
export function senderReader<P extends Packet = Packet>(
  packetType?: PacketType<P>,
): PacketReader<UnconnectedSourceHandle, P> {
  const type = viewer(packetType);
  return {
    packetType,
    read(handle) {
      const datagram = handle.tryReadFrom();
      if (datagram === undefined) return undefined;
      const packet = type.view(datagram.data);
      packet.setAnnotation(Sender, datagram.from);
      return packet;
    },
  };
}

/** Turns the second argument of `ActiveSocketSource` into a reader. */
export function readerFor<Handle extends SourceHandle, P extends Packet>(
  given: PacketType<P> | PacketReader<Handle, P> | undefined,
): PacketReader<Handle, P> {
  if (given === undefined || 'view' in Object(given))
    return datagramReader(given as PacketType<P> | undefined);
  const reader = given as PacketReader<Handle, P> | null;
  if (typeof reader?.read === 'function') return reader;
  throw wrongType('typeOrReader', 'a packet type or a reader', given);
}
