/** Castagnoli's polynomial, lowest bit first. */
const POLYNOMIAL = 0x82f63b78;

const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  return crc;
});

/** The CRC-32C of the parts, one after another. */
export function crc32c(...parts: Uint8Array[]): number {
  let crc = -1;
  for (const part of parts)
    for (let index = 0; index < part.length; index++)
      crc = (crc >>> 8) ^ (TABLE[(crc ^ (part[index] as number)) & 0xff] as number);
  return ~crc >>> 0;
}
