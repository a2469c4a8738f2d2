import { PacketError } from '../core/index.js';

/** Why a capture cannot be read: it is no capture, is cut off, is damaged, or exceeds a limit. */
export type CaptureErrorCode =
  'ERR_CAPTURE_FORMAT' | 'ERR_CAPTURE_TRUNCATED' | 'ERR_CAPTURE_MALFORMED' | 'ERR_CAPTURE_LIMIT';

/**
 * Thrown when a capture cannot be read any further. The complete records before `offset` have been yielded.
 */
export class CaptureError extends PacketError {
  override readonly name = 'CaptureError';
  /** The kind of fault. */
  readonly code: CaptureErrorCode;
  /** Where the faulty header, record or block starts. In a compressed file it counts uncompressed bytes. */
  readonly offset: number;

  constructor(code: CaptureErrorCode, reason: string, offset: number, options?: ErrorOptions) {
    super(`${reason} (at offset ${offset})`, options);
    this.code = code;
    this.offset = offset;
  }
}
