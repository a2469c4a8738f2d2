import { PacketError } from '../core/index.js';

/** Why a capture cannot be read: it is no capture, is cut off, is damaged, or exceeds a limit. */
export type CaptureErrorCode =
  'ERR_CAPTURE_FORMAT' | 'ERR_CAPTURE_TRUNCATED' | 'ERR_CAPTURE_MALFORMED' | 'ERR_CAPTURE_LIMIT';

/** A capture cannot be read any further. The whole records before `offset` have been given. */
export class CaptureError extends PacketError {
  override readonly name = 'CaptureError';
  readonly code: CaptureErrorCode;
  /** Where the header, record or block at fault starts. In a compressed file, in the uncompressed bytes. */
  readonly offset: number;

  constructor(code: CaptureErrorCode, reason: string, offset: number, options?: ErrorOptions) {
    super(`${reason} (at offset ${offset})`, options);
    this.code = code;
    this.offset = offset;
  }
}
