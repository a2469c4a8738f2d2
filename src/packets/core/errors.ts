/** The base of the errors that packets and capture files give for what their bytes hold. */
export abstract class PacketError extends Error {
  abstract override readonly name: string;
  abstract readonly code: string;
}

/** A field lies beyond the bytes that there are. */
export class TruncatedPacketError extends PacketError {
  override readonly name = 'TruncatedPacketError';
  readonly code = 'ERR_PACKET_TRUNCATED';
}

/** The chain of layers is not as the call needs it. */
export class InvalidPacketChainError extends PacketError {
  override readonly name = 'InvalidPacketChainError';
  readonly code = 'ERR_PACKET_CHAIN';
}
