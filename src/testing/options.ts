import {
  checkArray,
  checkBoolean,
  checkInteger,
  checkOptions,
  MAX_INT32,
  outOfRange,
  refuseUnknownOptions,
} from '../common/arguments.js';

/** The options that the stream and datagram checks share. */
interface CheckOptions {
  /** How many milliseconds one rule may take, including its calls of the factory. 4,000 by default. */
  readonly timeoutMs?: number | undefined;
  /** `false` if a reader that does not read never slows the writer. */
  readonly backpressure?: boolean | undefined;
  /** `false` if the peer cannot tell that a socket has closed. */
  readonly reportsEnd?: boolean | undefined;
  /** How many unread bytes may be written before a write has to wait. 64 MiB by default. */
  readonly maxBufferedBytes?: number | undefined;
}

/** The options of `checkStreamProtocol` and `streamRules`. */
export interface StreamCheckOptions extends CheckOptions {
  /** `false` if one direction cannot end while the other goes on. */
  readonly halfClose?: boolean | undefined;
  /**
   * The size of the write in the rule `large-write`, which should be too large to go out in one piece. 4 MiB
   * by default.
   */
  readonly largeWriteBytes?: number | undefined;
}

/** The options of `checkDatagramProtocol` and `datagramRules`. */
export interface DatagramCheckOptions extends CheckOptions {
  /** `false` if an empty datagram cannot be sent. */
  readonly emptyDatagrams?: boolean | undefined;
  /**
   * The largest datagram that the protocol carries. A write of one byte more must fail with `EMSGSIZE`.
   * Without this option, the rules about size are skipped, and no datagram over 1,024 bytes is sent.
   */
  readonly maxDatagramBytes?: number | undefined;
  /** Byte values that the test payloads must avoid, such as a delimiter. By default there are none. */
  readonly reservedBytes?: readonly number[] | undefined;
}

/** Options that have been checked, and have their defaults. */
export type Settings = ReturnType<typeof sharedSettings>;
export type StreamSettings = ReturnType<typeof streamSettings>;
export type DatagramSettings = ReturnType<typeof datagramSettings>;

const MIB = 1024 * 1024;

const checkPositive = (name: string, value: number): number => checkInteger(name, value, 1, MAX_INT32);

function sharedSettings(options: CheckOptions) {
  const {
    timeoutMs = 4000,
    backpressure = true,
    reportsEnd = true,
    maxBufferedBytes = 64 * MIB,
    ...rest
  } = options;
  refuseUnknownOptions(rest, 'this check');
  return {
    timeoutMs: checkPositive('timeoutMs', timeoutMs),
    backpressure: checkBoolean('backpressure', backpressure),
    reportsEnd: checkBoolean('reportsEnd', reportsEnd),
    maxBufferedBytes: checkPositive('maxBufferedBytes', maxBufferedBytes),
  };
}

export function streamSettings(options: StreamCheckOptions) {
  checkOptions(options);
  const { halfClose = true, largeWriteBytes = 4 * MIB, ...shared } = options;
  return {
    ...sharedSettings(shared),
    halfClose: checkBoolean('halfClose', halfClose),
    largeWriteBytes: checkPositive('largeWriteBytes', largeWriteBytes),
  };
}

export function datagramSettings(options: DatagramCheckOptions) {
  checkOptions(options);
  const { emptyDatagrams = true, maxDatagramBytes = 1024, reservedBytes = [], ...shared } = options;
  // At least two byte values must remain, or all payloads would look the same.
  if (checkArray('reservedBytes', reservedBytes).length > 254)
    throw outOfRange('reservedBytes.length', 'at most 254', reservedBytes.length);
  return {
    ...sharedSettings(shared),
    emptyDatagrams: checkBoolean('emptyDatagrams', emptyDatagrams),
    maxDatagramBytes: checkPositive('maxDatagramBytes', maxDatagramBytes),
    hasMax: options.maxDatagramBytes !== undefined,
    reservedBytes: reservedBytes.map((byte) => checkInteger('reservedBytes', byte, 0, 255)),
  };
}
