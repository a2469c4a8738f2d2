// The receiving half of clients/bulk.c, whose byte at each position is that position modulo 251.
const PERIOD = 251;
const BYTES_PER_RECEIPT = PERIOD * 4099 * 8;

export const RECEIPT = new Uint8Array(1);
export const READ_BUFFER_BYTES = 256 * 1024;

/** Gives a function that counts a chunk, and says whether a receipt is due. */
export function tally() {
  let position = 0;
  return (bytes, length) => {
    // Only the ends, since comparing it all would cost as much as receiving it.
    if (bytes[0] !== position % PERIOD || bytes[length - 1] !== (position + length - 1) % PERIOD)
      throw new Error('A wrong byte arrived.');
    position += length;
    if (position < BYTES_PER_RECEIPT) return false;
    position -= BYTES_PER_RECEIPT;
    return true;
  };
}
