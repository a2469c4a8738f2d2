import { open } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { wrongType } from '../../common/arguments.js';

/**
 * Where a capture is written: a path, a `file:` URL, a Node stream, or an object whose `write` accepts all
 * the bytes that it is given, such as a socket handle.
 */
export type CaptureSink = string | URL | Writable | { write(bytes: Uint8Array): unknown };

/** A sink that is ready for bytes. */
export interface OpenSink {
  write(bytes: Uint8Array): Promise<unknown>;
  release(): Promise<void>;
}

function streamSink(stream: Writable): OpenSink {
  // The callback of a write reports the error. Without a listener it would also end the process.
  const ignore = (): void => {};
  stream.on('error', ignore);
  return {
    write: (bytes) =>
      new Promise<void>((resolve, reject) => {
        stream.write(bytes, (error) => (error ? reject(stream.errored ?? error) : resolve()));
      }),
    // A stream that has failed may not have emitted its error yet.
    release: async () => void (stream.errored || stream.off('error', ignore)),
  };
}

/** Recognises a stream by its members, so that streams from other copies of the stream library work too. */
const isStream = (sink: object): sink is Writable => 'on' in sink && 'writable' in sink && 'end' in sink;

/** Creates a file, and empties it unless `append` is set. Other sinks stay their owner's, and are not closed on release. */
export async function openSink(sink: CaptureSink, append: boolean): Promise<OpenSink> {
  if (typeof sink === 'string' || sink instanceof URL) {
    const file = await open(sink, append ? 'a' : 'w');
    // Unlike `write`, this goes on after a partial write.
    return { write: (bytes) => file.writeFile(bytes), release: () => file.close() };
  }
  if (typeof sink?.write !== 'function')
    throw wrongType('sink', 'a path, a URL or an object with a write method', sink);
  if (isStream(sink)) return streamSink(sink);
  return { write: async (bytes) => sink.write(bytes), release: async () => {} };
}
