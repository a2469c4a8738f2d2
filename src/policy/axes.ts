// Each value has a private member, because TypeScript would otherwise treat all these empty classes as one
// type. The compiler prints that member's name when two values do not match.

/**
 * The base of the framing axis, which says whether the socket keeps the boundaries of what is written. As a
 * value it stands for any framing, and is also exported as `UnspecifiedFramingPolicy`.
 */
export abstract class FramingPolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'framing';
}
/** A sequence of bytes without boundaries. */
export class StreamFramingPolicy extends FramingPolicyBase {
  declare private readonly isStream: true;
}
/** Whole messages: one write is one read. */
export class DatagramFramingPolicy extends FramingPolicyBase {
  declare private readonly isDatagram: true;
}

/**
 * The base of the communication axis, which says whether the socket has one peer or many. As a value it
 * stands for either, and is also exported as `UnspecifiedCommunicationPolicy`.
 */
export abstract class CommunicationPolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'communication';
}
/** The socket has one peer. This permits `write`, `connect` and `peer`. */
export class ConnectedCommunicationPolicy extends CommunicationPolicyBase {
  declare private readonly isConnected: true;
}
/** Each message has its own address. This permits `writeTo` and `readFrom`. */
export class UnconnectedCommunicationPolicy extends CommunicationPolicyBase {
  declare private readonly isUnconnected: true;
}

/**
 * The base of the read axis, which says whether the socket receives. As a value it leaves that open, and is
 * also exported as `UnspecifiedReadPolicy`.
 */
export abstract class ReadPolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'read';
}
/** The socket can be read. */
export class ReadablePolicy extends ReadPolicyBase {
  declare private readonly isReadable: true;
}
/** The socket cannot be read. */
export class NotReadablePolicy extends ReadPolicyBase {
  declare private readonly isNotReadable: true;
}

/**
 * The base of the write axis, which says whether the socket sends. As a value it leaves that open, and is
 * also exported as `UnspecifiedWritePolicy`.
 */
export abstract class WritePolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'write';
}
/** The socket can be written. */
export class WritablePolicy extends WritePolicyBase {
  declare private readonly isWritable: true;
}
/** The socket cannot be written. */
export class NotWritablePolicy extends WritePolicyBase {
  declare private readonly isNotWritable: true;
}

/**
 * The base of the buffering axis, which says whether the socket has kernel buffers with a size. As a value it
 * leaves that open, and is also exported as `UnspecifiedBufferingPolicy`.
 */
export abstract class BufferingPolicyBase {
  /** The axis that this value belongs to. */
  readonly axis = 'buffering';
}
/** The socket has `rcvbuf` and `sndbuf`. */
export class SocketBufferingPolicy extends BufferingPolicyBase {
  declare private readonly hasSocketBuffers: true;
}
/** The socket has no buffer sizes to set. */
export class NoBufferingPolicy extends BufferingPolicyBase {
  declare private readonly hasNoBuffers: true;
}
