import { Buffer } from 'node:buffer';

/** How many bytes tell the compressions apart. */
export const MAGIC_BYTES = 4;

/** The magic number of each compression, in hexadecimal. zstd may also begin with a skippable frame. */
const MAGICS = [
  ['gzip', /^1f8b/],
  ['zstd', /^(28b52ffd|5.2a4d18)/],
  ['lz4', /^(04224d18|02214c18)/],
  ['xz', /^fd377a58/],
  ['bzip2', /^425a68/],
] as const;

/** The compression of a file that starts with these bytes, if it has one. */
export function compressionOf(head: Uint8Array): (typeof MAGICS)[number][0] | undefined {
  const start = Buffer.from(head.subarray(0, MAGIC_BYTES)).toString('hex');
  return MAGICS.find(([, magic]) => magic.test(start))?.[0];
}

/** An error in the compressed bytes, as opposed to a failure to read them from their source. */
export class CompressionFault extends Error {
  readonly truncated: boolean;

  constructor(compression: string, truncated: boolean, cause?: Error) {
    super(`The ${compression} data is ${truncated ? 'cut off' : `damaged: ${cause?.message}`}`, { cause });
    this.truncated = truncated;
  }
}
