/** Adds the 16-bit words of `data` to `initial`, without folding the carries back in. */
export function sumWords(data: Uint8Array, initial = 0): number {
  let sum = initial;
  for (let at = 0; at < data.length; at += 2) sum += ((data[at] as number) << 8) | (data[at + 1] ?? 0);
  return sum;
}

/**
 * Computes the Internet checksum (RFC 1071). `initial` is added to the sum: pass {@link pseudoHeaderSum} to
 * cover the IP pseudo-header. The result is 0 for bytes that contain their correct checksum.
 */
export function internetChecksum(data: Uint8Array, initial = 0): number {
  const sum = sumWords(data, initial);
  return sum === 0 ? 0xffff : 0xfffe - ((sum - 1) % 0xffff);
}
