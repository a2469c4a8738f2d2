import { Buffer } from 'node:buffer';
import type { Transform } from 'node:stream';
import { CompressionFault } from './compression.js';
import { CaptureError } from './errors.js';
import { Inflater } from './inflater.js';
import { CHUNK_BYTES, Input } from './input.js';

// The numbers of RFC 8878.
const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 0x04;
const REPEATED_BYTE_BLOCK = 1;

type WithZstd = { createZstdDecompress?: (options: { chunkSize: number }) => Transform };

/** Hands out the compressed bytes in pieces of the sizes that are asked for. */
class Pieces {
  readonly #input = new Input();
  readonly #chunks: AsyncIterator<Uint8Array>;
  #chunk: Uint8Array = new Uint8Array();

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  async has(count: number): Promise<boolean> {
    while (this.#input.available < count) {
      if (this.#chunk.length === 0) {
        const next = await this.#chunks.next();
        if (next.done) return false;
        this.#chunk = next.value;
      }
      this.#input.append(this.#chunk.subarray(0, CHUNK_BYTES));
      this.#chunk = this.#chunk.subarray(CHUNK_BYTES);
    }
    return true;
  }

  async take(count: number): Promise<Buffer> {
    if (!(await this.has(count))) throw new CompressionFault('zstd', true);
    const bytes = this.#input.bytes(0, count);
    this.#input.advance(count);
    return bytes;
  }
}

/** The rest of a frame after its magic number, with at most one block in each piece. */
async function* framePieces(pieces: Pieces, magic: Buffer): AsyncGenerator<Uint8Array> {
  const descriptor = await pieces.take(1);
  const flags = descriptor.readUInt8();
  const windowBytes = flags & SINGLE_SEGMENT ? 0 : 1;
  const dictionaryBytes = (1 << (flags & 3)) >> 1;
  const sizeBytes = flags >> 6 === 0 ? 1 - windowBytes : 1 << (flags >> 6);
  yield Buffer.concat([magic, descriptor, await pieces.take(windowBytes + dictionaryBytes + sizeBytes)]);
  for (let isLast = false; !isLast; ) {
    const header = await pieces.take(3);
    const bits = header.readUIntLE(0, 3);
    isLast = (bits & 1) === 1;
    yield Buffer.concat([
      header,
      await pieces.take(((bits >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : bits >> 3),
    ]);
  }
  if (flags & HAS_CHECKSUM) yield await pieces.take(4);
}

async function* inflateFrame(
  inflater: Inflater,
  frame: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const piece of frame) {
      yield* await inflater.inflate(piece);
      if (inflater.failure !== undefined) break;
    }
    yield* await inflater.inflate();
    if (inflater.failure !== undefined) throw new CompressionFault('zstd', false, inflater.failure);
  } finally {
    inflater.destroy();
  }
}

/**
 * Decompresses zstd. It splits the input into frames and blocks itself, for two reasons. One block expands to
 * at most 128 KiB, which bounds memory. Also, Node's stream does not reliably detect truncation or read a
 * second frame.
 */
export async function* unzstd(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  // A named import would fail where Node lacks it. Every Node with zstd has `getBuiltinModule`.
  const create = (process.getBuiltinModule?.('node:zlib') as WithZstd | undefined)?.createZstdDecompress;
  if (create === undefined) {
    const reason =
      'The capture is compressed with zstd, which needs Node 22.15 or later: decompress it first';
    throw new CaptureError('ERR_CAPTURE_FORMAT', reason, 0);
  }
  const pieces = new Pieces(chunks);
  while (await pieces.has(1)) {
    const magic = await pieces.take(4);
    if (magic.readUInt32LE() === FRAME_MAGIC) {
      yield* inflateFrame(new Inflater(create({ chunkSize: CHUNK_BYTES })), framePieces(pieces, magic));
    } else if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC >>> 4) {
      for (let left = (await pieces.take(4)).readUInt32LE(); left > 0; left -= CHUNK_BYTES)
        await pieces.take(Math.min(left, CHUNK_BYTES));
    } else throw new CompressionFault('zstd', false, new Error('a frame has no magic number'));
  }
}
