/** The base class of the errors for malformed packets, capture files and filter expressions. */
export abstract class PacketError extends Error {
  abstract override readonly name: string;
  /** A stable identifier of the kind of error, such as `'ERR_PACKET_TRUNCATED'`. */
  abstract readonly code: string;
}

/**
 * Thrown when a field that lies beyond the packet's bytes is accessed. If a count or length claims more than
 * the packet holds, it is thrown at the first missing element, and nothing is allocated for the rest.
 */
export class TruncatedPacketError extends PacketError {
  override readonly name = 'TruncatedPacketError';
  readonly code = 'ERR_PACKET_TRUNCATED';
}

/**
 * Thrown when a required layer is missing or has another type, when a layer is used after it was discarded,
 * or when the bytes of an inner layer are resized through an outer one.
 */
export class InvalidPacketChainError extends PacketError {
  override readonly name = 'InvalidPacketChainError';
  readonly code = 'ERR_PACKET_CHAIN';
}
