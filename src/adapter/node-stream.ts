import type { DuplexOptions, Readable, ReadableOptions, Writable, WritableOptions } from 'node:stream';
import { nodeStream } from '../common/builtins.js';
import { itemsWithin } from '../engine/bytes.js';
import { codeOf } from '../engine/socket-error.js';
import type { ClientSocketHandle, FileHandle } from '../handle/index.js';
import {
  type ByDirection,
  type ByteSink,
  type ByteSource,
  halvesOf,
  type UsableStreamPolicy,
} from './halves.js';
import { type NodeSocketStream, type SocketStream, socketStreamClass } from './socket-stream.js';

/** Under an idle timeout a long write goes out in pieces of this size, each of which counts as traffic. */
const PIECE_BYTES = 64 * 1024;

type Done = (error?: Error | null) => void;

function reading(source: ByteSource): DuplexOptions {
  return {
    read(): void {
      source.read().then(
        (chunk) => {
          if (this instanceof socketStreamClass()) this.noteTraffic();
          this.push(chunk);
        },
        (error: Error) => {
          // As in `for await`, closing the handle ends the input.
          if (source.closed && codeOf(error) === 'ERR_SOCKET_CLOSED') this.destroyed || this.push(null);
          else failAfterBuffered(this, error);
        },
      );
    },
  };
}

/**
 * Fails the stream once its buffer has been read. Destroying it now would drop bytes that came before the
 * error.
 */
function failAfterBuffered(stream: Readable, error: Error): void {
  if (stream.readableLength === 0 || stream.destroyed) {
    stream.destroy(error);
    return;
  }
  const { read } = stream;
  stream.read = (size) => {
    const chunk = read.call(stream, size);
    // A reader that wants more than is left would wait for ever.
    if (stream.readableLength === 0 || (chunk === null && size !== 0))
      process.nextTick(() => stream.destroy(error));
    return chunk;
  };
  // Such a reader may be waiting already.
  stream.emit('readable');
}

async function writeInPieces(stream: SocketStream, sink: ByteSink, chunks: readonly Buffer[]): Promise<void> {
  const pieces = chunks.flatMap((chunk) =>
    Array.from({ length: Math.ceil(chunk.length / PIECE_BYTES) }, (_, index) =>
      chunk.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES),
    ),
  );
  for (let start = 0; start < pieces.length; ) {
    const batch = itemsWithin(pieces, start, PIECE_BYTES);
    stream.noteTraffic();
    await sink.writeMany(batch);
    start += batch.length;
  }
  stream.noteTraffic();
}

function writing(sink: ByteSink): DuplexOptions {
  // Outside the promise, so that a listener that throws is not taken for a failed write.
  const then = (work: Promise<void>, done: Done): void =>
    void work.then(
      () => process.nextTick(done),
      (error) => process.nextTick(done, error),
    );
  const timed = (stream: Writable): stream is SocketStream =>
    stream instanceof socketStreamClass() && Boolean(stream.timeout);
  return {
    write(chunk: Buffer, _, done): void {
      then(timed(this) ? writeInPieces(this, sink, [chunk]) : sink.write(chunk), done);
    },
    writev(entries, done): void {
      const chunks = entries.map(({ chunk }) => chunk as Buffer);
      then(timed(this) ? writeInPieces(this, sink, chunks) : sink.writeMany(chunks), done);
    },
    final: (done) => then(sink.shutdownWrite(), done),
  };
}

function destroying(handle: FileHandle): DuplexOptions {
  return {
    destroy(error, done): void {
      // Leaving a `for await` destroys a stream with an AbortError, which is no reason to reset.
      const failed = error !== null && (error.name !== 'AbortError' || error.cause !== undefined);
      if (failed || this.writableLength > 0) handle.terminate();
      handle.release().then(
        () => done(error),
        (failure: Error) => done(error ?? failure),
      );
    },
  };
}

/**
 * A Node stream over a stream handle: a `Duplex`, or only the half that the policy permits. It takes the
 * handle over, so pass a `share()` to keep one.
 *
 * `end()` half-closes the socket. The handle is released when both sides are done, or at `destroy()`.
 * `destroy(error)`, or `destroy()` while writes are pending, terminates the socket for every share. Bytes
 * that arrived before a read error are delivered before it.
 *
 * At run time the halves follow the socket's own policy, not the handle's type. So a TCP handle that is typed
 * as read-only stays open after its input ends, until you close it.
 */
export function toNodeStream<P extends UsableStreamPolicy>(
  handle: ClientSocketHandle<P>,
): ByDirection<P, NodeSocketStream, Readable, Writable>;
export function toNodeStream(handle: FileHandle): Readable | Writable {
  const { source, sink } = halvesOf(handle);
  const options = { ...destroying(handle), ...(source && reading(source)), ...(sink && writing(sink)) };
  if (source && sink) return new (socketStreamClass())(sink, options);
  const { Readable, Writable } = nodeStream();
  return source ? new Readable(options as ReadableOptions) : new Writable(options as WritableOptions);
}
