import { createGunzip } from 'node:zlib';
import { CHUNK_BYTES } from './input.js';

/** Deflate expands about 1000 times at most, so this bounds what one step can give. */
const STEP_BYTES = 8 * 1024;

/** Tells a fault in the compressed bytes from a failure of their source. */
export class GzipFault extends Error {
  readonly truncated: boolean;

  constructor(cause: NodeJS.ErrnoException) {
    super(cause.message, { cause });
    this.truncated = cause.code === 'Z_BUF_ERROR';
  }
}

/** Inflates step by step, because a piped stream drops the output that it holds when it fails. */
class Inflater {
  failure: Error | undefined;
  readonly #stream = createGunzip({ chunkSize: CHUNK_BYTES });
  readonly #output: Uint8Array[] = [];
  #ended = false;
  #wake = (): void => {};

  constructor() {
    const end = (error?: Error): void => {
      this.failure ??= error;
      this.#ended = true;
      this.#wake();
    };
    this.#stream
      .on('data', (chunk: Uint8Array) => this.#output.push(chunk))
      .on('end', end)
      .on('error', end);
  }

  /** What these bytes give, or without any, what the end of the input does. */
  async inflate(bytes?: Uint8Array): Promise<Uint8Array[]> {
    if (!this.#ended) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (bytes === undefined) this.#stream.end();
        else this.#stream.write(bytes, () => resolve());
      });
    }
    return this.#output.splice(0);
  }

  destroy(): void {
    this.#stream.destroy();
  }
}

/**
 * zlib withholds the output of the call that meets damage. So a second inflater stays one step behind, on another
 * thread, and repeats a step that fails byte by byte.
 */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [leader, follower] = [new Inflater(), new Inflater()];
  let previous = new Uint8Array();
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) {
        // A copy, since the source may reuse its buffer.
        const step = new Uint8Array(chunk.subarray(at, at + STEP_BYTES));
        const [output] = await Promise.all([leader.inflate(step), follower.inflate(previous)]);
        if (leader.failure !== undefined) {
          for (const byte of step) yield* await follower.inflate(Uint8Array.of(byte));
          throw new GzipFault(leader.failure);
        }
        previous = step;
        yield* output;
      }
    }
    yield* await leader.inflate();
    if (leader.failure !== undefined) throw new GzipFault(leader.failure);
  } finally {
    leader.destroy();
    follower.destroy();
  }
}
