// The memory that recvmmsg and sendmmsg work in. Each message has a row of integers, laid out as `Row` in
// transfer.c. The row locates the message's data in `payloads`, and its address and control messages in
// `headers`.
//
// One batch for each direction serves the whole thread, because it is filled and emptied synchronously.

import { NAME_BYTES } from '../binding/sockets.js';

export const MAX_MESSAGES = 64;

// The fields of a row.
export const PAYLOAD = 0;
export const PAYLOAD_SIZE = 1;
export const NAME = 2;
export const NAME_SIZE = 3;
export const CONTROL = 4;
export const CONTROL_SIZE = 5;
export const RESULT_LENGTH = 6;
export const RESULT_NAME_LENGTH = 7;
export const RESULT_CONTROL_LENGTH = 8;
export const RESULT_FLAGS = 9;
/** The number of fields in a row. */
export const ROW = 10;

/** Room for `SCM_MAX_FD` descriptors, and a timestamp and packet info beside them. */
export const CONTROL_BYTES = 1152;
export const HEADER_BYTES = NAME_BYTES + CONTROL_BYTES;

export class Batch {
  readonly rows = new Int32Array(MAX_MESSAGES * ROW);
  readonly headers = Buffer.allocUnsafeSlow(MAX_MESSAGES * HEADER_BYTES);
  /** The same memory, for comparing and searching headers four bytes at a time. */
  readonly headerInts = new Int32Array(this.headers.buffer);
  /** This can be large, because pages that are never written use no physical memory. */
  readonly payloads: Buffer;

  constructor(payloadBytes: number) {
    this.payloads = Buffer.allocUnsafeSlow(payloadBytes);
    for (let index = 0; index < MAX_MESSAGES; index++) {
      this.rows[index * ROW + NAME] = index * HEADER_BYTES;
      this.rows[index * ROW + CONTROL] = index * HEADER_BYTES + NAME_BYTES;
    }
  }
}
