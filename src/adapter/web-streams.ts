import type { ClientSocketHandle, FileHandle } from '../handle/index.js';
import type { WriteInput } from '../handle/members.js';
import { ByobReaders } from './byob-reader.js';
import {
  type ByDirection,
  type ByteSink,
  type ByteSource,
  halvesOf,
  type UsableStreamPolicy,
} from './halves.js';

// These are type aliases, because a user's emitted declarations would have to import an interface by name.
type ReadableHalf = {
  // biome-ignore lint/suspicious/noExplicitAny: no other backing store suits both web APIs and a plain `Uint8Array`.
  readonly readable: ReadableStream<Uint8Array<any>>;
};

type WritableHalf = {
  readonly writable: WritableStream<WriteInput>;
};

function toReadable(source: ByteSource, finished: () => Promise<void>): ReadableStream<Uint8Array> {
  const cancelled = new AbortController();
  const { signal } = cancelled;
  const byob = new ByobReaders();
  const stream = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        if (byob.released !== undefined) await byob.released;
        if (signal.aborted) return;
        const rest = byob.takeRest();
        if (rest !== undefined) return controller.enqueue(rest);
        let chunk: Buffer | null = null;
        try {
          chunk = await source.read({ signal, limit: byob.room });
        } catch (error) {
          if (signal.aborted) return;
          // As in `for await`, closing the handle ends the input.
          if (!source.closed) {
            await finished();
            throw error;
          }
        }
        if (signal.aborted) return;
        if (chunk !== null) return controller.enqueue(chunk);
        controller.close();
        await finished();
      },
      cancel(reason) {
        cancelled.abort(reason);
        return finished();
      },
    },
    // Nothing is read ahead, so an error cannot overtake bytes, and cancelling loses none.
    { highWaterMark: 0 },
  );
  return byob.offerOn(stream);
}

function toWritable(sink: ByteSink, finished: () => Promise<void>): WritableStream<Uint8Array | string> {
  const fail = async (error: unknown): Promise<never> => {
    // After a chunk of the wrong type nobody can close the stream, and the peer would wait for ever.
    if (error instanceof TypeError) sink.terminate();
    await finished();
    throw error;
  };
  return new WritableStream<Uint8Array | string>({
    start(controller) {
      // The sink's `abort` waits for the write in progress; this signal does not.
      (controller as { signal?: AbortSignal }).signal?.addEventListener('abort', () => sink.terminate());
    },
    write: (chunk) => sink.write(chunk).catch(fail),
    close: () => sink.shutdownWrite().then(finished, fail),
    abort: () => sink.terminate(),
  });
}

/**
 * Web streams over a stream handle, one for each direction that the policy permits. They take the handle
 * over, and release it when both are done or cancelled. Closing `writable` half-closes the socket, and
 * aborting it terminates the socket.
 *
 * `readable.getReader({ mode: 'byob' })` copies into your buffer. Other readers get `Buffer`s, so `new
 * ReadableStreamBYOBReader()` and `tee()` do not treat `readable` as a byte stream.
 */
export function toWebStreams<P extends UsableStreamPolicy>(
  handle: ClientSocketHandle<P>,
): ByDirection<P, ReadableHalf & WritableHalf, ReadableHalf, WritableHalf>;
export function toWebStreams(handle: FileHandle): Partial<ReadableHalf & WritableHalf> {
  const { source, sink } = halvesOf(handle);
  let open = Number(source !== undefined) + Number(sink !== undefined);
  const half = (): (() => Promise<void>) => {
    let finishing: Promise<void> | undefined;
    return () => (finishing ??= --open === 0 ? handle.release() : Promise.resolve());
  };
  return {
    ...(source && { readable: toReadable(source, half()) }),
    ...(sink && { writable: toWritable(sink, half()) }),
  };
}
