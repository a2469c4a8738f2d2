import { createGunzip } from 'node:zlib';
import { CompressionFault } from './compression.js';
import { Inflater } from './inflater.js';
import { CHUNK_BYTES } from './input.js';

/** Deflate expands about 1000 times at most, so this bounds what one step can give. */
const STEP_BYTES = 8 * 1024;

const newInflater = (): Inflater => new Inflater(createGunzip({ chunkSize: CHUNK_BYTES }));

const faultOf = (cause: NodeJS.ErrnoException): CompressionFault =>
  new CompressionFault('gzip', cause.code === 'Z_BUF_ERROR', cause);

/**
 * Decompresses gzip, and yields everything up to the point of any damage. zlib discards the output of a call
 * that hits damage. So a second inflater follows one step behind, on another thread, and repeats the failed
 * step byte by byte.
 */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [leader, follower] = [newInflater(), newInflater()];
  let previous = new Uint8Array();
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        // A copy, since the source may reuse its buffer.
        const step = new Uint8Array(chunk.subarray(at, at + STEP_BYTES));
        const [output] = await Promise.all([leader.inflate(step), follower.inflate(previous)]);
        if (leader.failure !== undefined) {
          for (const byte of step) yield* await follower.inflate(Uint8Array.of(byte));
          throw faultOf(leader.failure);
        }
        previous = step;
        yield* output;
      }
    }
    yield* await leader.inflate();
    if (leader.failure !== undefined) throw faultOf(leader.failure);
  } finally {
    leader.destroy();
    follower.destroy();
  }
}
