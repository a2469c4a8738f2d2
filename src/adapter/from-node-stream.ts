import type { Socket } from 'node:net';
import type { Duplex, Readable, Writable } from 'node:stream';
import { checkOptions, wrongType } from '../common/arguments.js';
import { nodeNet } from '../common/builtins.js';
import { DuplexEngine } from '../engine/index.js';
import { NodeTcpEngine } from '../engine/node/tcp.js';
import type { ClientSocketHandle, FileHandle } from '../handle/index.js';
import {
  makeSocketPolicy,
  NoAddressingPolicy,
  NoBufferingPolicy,
  NotReadablePolicy,
  NotWritablePolicy,
  StreamSocketPolicy,
} from '../policy/index.js';
import { type AdapterOptions, adapterOptions, handleOver } from './handle-over.js';

const BOTH = makeSocketPolicy(StreamSocketPolicy, NoAddressingPolicy, NoBufferingPolicy);
const SOURCE = makeSocketPolicy(BOTH, NotWritablePolicy);
const SINK = makeSocketPolicy(BOTH, NotReadablePolicy);

/** A plain TCP socket gets an engine of its own, because Node can report a reset on it as a clean end. */
function isPlainTcp(stream: Readable | Writable): stream is Socket {
  if (!(stream instanceof nodeNet().Socket) || 'encrypted' in stream) return false;
  return stream.connecting || stream.remoteAddress !== undefined;
}

/** Detects a reset as the TCP engine does, but closes as any other Node stream does. */
class AdoptedSocket extends NodeTcpEngine {
  constructor(socket: Socket) {
    super(socket, 'either');
  }

  override close(timeoutMs: number): void | Promise<void> {
    return DuplexEngine.prototype.close.call(this, timeoutMs);
  }

  override terminate(): void {
    this.socket.destroy();
  }
}

/**
 * A handle over a Node byte stream. Closing the handle destroys the stream.
 *
 * Buffered and unshifted bytes are kept, and pending writes go out first. Earlier `data` and `readable`
 * listeners are removed. `setEncoding` is undone on a `net.Socket`; text from any other stream is encoded
 * again, so bytes that its decoder has already replaced cannot be recovered.
 */
export function fromNodeStream(stream: Duplex, options?: AdapterOptions): ClientSocketHandle<typeof BOTH>;
/** A read-only handle over a `Readable`. */
export function fromNodeStream(stream: Readable, options?: AdapterOptions): ClientSocketHandle<typeof SOURCE>;
/** A write-only handle over a `Writable`. */
export function fromNodeStream(stream: Writable, options?: AdapterOptions): ClientSocketHandle<typeof SINK>;
export function fromNodeStream(stream: Readable | Writable, options: AdapterOptions = {}): FileHandle {
  const readable = typeof (stream as Readable)?.read === 'function' ? (stream as Readable) : undefined;
  const writable = typeof (stream as Writable)?.write === 'function' ? (stream as Writable) : undefined;
  if (!readable && !writable) throw wrongType('stream', 'a Readable, Writable or Duplex', stream);
  checkOptions(options);
  const limits = adapterOptions(options);
  const engine = isPlainTcp(stream) ? new AdoptedSocket(stream) : new DuplexEngine(readable, writable);
  return handleOver('NodeStream', readable && writable ? BOTH : readable ? SOURCE : SINK, engine, limits);
}
