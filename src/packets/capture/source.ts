import { Buffer } from 'node:buffer';
import { open } from 'node:fs/promises';
import { isUint8Array } from 'node:util/types';
import { wrongType } from '../../common/arguments.js';
import { compressionOf, MAGIC_BYTES } from './compression.js';
import { CaptureError } from './errors.js';
import { gunzip } from './gunzip.js';
import { unzstd } from './unzstd.js';

/** A path, a `file:` URL, the bytes of a capture, or chunks of them, as from a stream or a socket handle. */
export type CaptureSource = string | URL | Uint8Array | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const READ_BYTES = 256 * 1024;

async function* fileChunks(path: string | URL): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, READ_BYTES, null);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

async function* rawChunks(source: CaptureSource): AsyncGenerator<Uint8Array> {
  if (typeof source === 'string' || source instanceof URL) return yield* fileChunks(source);
  for await (const chunk of isUint8Array(source) ? [source] : source) {
    if (!isUint8Array(chunk)) throw wrongType('chunk', 'bytes of a capture', chunk);
    yield chunk;
  }
}

/** The uncompressed bytes of a source. Each chunk is valid until the next is asked for. */
export async function* chunksOf(source: CaptureSource): AsyncGenerator<Uint8Array> {
  const chunks = rawChunks(source);
  try {
    let head: Uint8Array = new Uint8Array(0);
    while (head.length < MAGIC_BYTES) {
      const earlier = Uint8Array.from(head);
      const next = await chunks.next();
      head = next.done ? earlier : earlier.length > 0 ? Buffer.concat([earlier, next.value]) : next.value;
      if (next.done) break;
    }
    const all = (async function* () {
      yield head;
      yield* chunks;
    })();
    const compression = compressionOf(head);
    if (compression === undefined) yield* all;
    else if (compression === 'gzip') yield* gunzip(all);
    else if (compression === 'zstd') yield* unzstd(all);
    else {
      const reason = `The capture is compressed with ${compression}, which Node cannot read: decompress it first`;
      throw new CaptureError('ERR_CAPTURE_FORMAT', reason, 0);
    }
  } finally {
    await chunks.return(undefined);
  }
}
