import { EAGAIN } from '../engine/binding/binding.js';
import { SplicePipe } from '../engine/native/splice-pipe.js';
import type { NativeStreamEngine, Shortcut } from '../engine/native/stream-engine.js';
import type { ClientBody } from '../handle/client-body.js';
import { countWritten, mustCopy, nativeEngineOf } from './direct.js';

/**
 * The most that one `splice` moves. What the other socket cannot take becomes a read, so it is a read's
 * limit.
 */
const SPLICE_BYTES = 256 * 1024;
/** After this many calls, other sockets get their turn. */
const SPLICES_A_TURN = 4;

/**
 * Moves bulk data between two native sockets inside the kernel, while the relay's read is waiting. The
 * relay's ordinary read and write still handle the end of the stream, and bytes that the other socket has no
 * room for.
 */
export class Splicer implements Shortcut {
  moved = 0;
  /** Set by the relay while it has nothing to write, so that no byte can overtake another. */
  allowed = false;
  readonly #from: ClientBody;
  readonly #to: ClientBody;
  readonly #source: NativeStreamEngine;
  readonly #sink: NativeStreamEngine;
  #pipe: SplicePipe | undefined = undefined;

  static between(from: ClientBody, to: ClientBody): Splicer | undefined {
    const [source, sink] = [nativeEngineOf(from), nativeEngineOf(to)];
    return source && sink && new Splicer(from, to, source, sink);
  }

  private constructor(
    from: ClientBody,
    to: ClientBody,
    source: NativeStreamEngine,
    sink: NativeStreamEngine,
  ) {
    this.#from = from;
    this.#to = to;
    this.#source = source;
    this.#sink = sink;
    source.shortcut = this;
  }

  stop(): void {
    this.#source.shortcut = undefined;
    this.#pipe?.release();
    this.#pipe = undefined;
  }

  take(): number {
    if (!this.#keepsOrder) return 0;
    const { binding, fd } = this.#source.descriptor;
    this.#pipe ??= SplicePipe.acquire(binding);
    const pipe = this.#pipe;
    if (pipe === undefined) return 0;
    let total = 0;
    for (let round = 0; round < SPLICES_A_TURN; round++) {
      const length = binding.spliceIn(fd, pipe.writeEnd, SPLICE_BYTES);
      // `splice` also gives 0 at an urgent byte, so the ordinary read has to find out whether this is the
      // end.
      if (length === 0 || length === EAGAIN) break;
      if (mustCopy(length)) {
        this.stop();
        break;
      }
      if (length < 0) return length;
      total += length;
      if (this.#passOn(pipe, length) < SPLICE_BYTES) break;
    }
    return total;
  }

  /** Whether nothing is queued on either side, so that spliced bytes would stay in order. */
  get #keepsOrder(): boolean {
    const { input } = this.#from;
    const { output, closed } = this.#to;
    const waiting = this.allowed && input.pending === 1 && input.queuedBytes === 0;
    return waiting && output.ready && !output.ended && output.failure === undefined && !closed;
  }

  /** Empties the pipe, and gives the number of bytes that the other socket took. */
  #passOn(pipe: SplicePipe, length: number): number {
    const { binding, fd } = this.#sink.descriptor;
    const result = binding.spliceOut(fd, pipe.readEnd, length);
    const sent = Math.max(result, 0);
    const rest = sent < length ? pipe.empty(length - sent) : undefined;
    if (sent > 0) {
      this.moved += sent;
      this.#from.input.bytesRead += sent;
      this.#from.idle?.moved();
      countWritten(this.#to, sent);
    }
    try {
      if (mustCopy(result)) this.stop();
      else this.#sink.bytesTaken(result);
    } catch (error) {
      this.#to.output.fail(error as Error);
    }
    if (rest !== undefined) this.#from.data(rest);
    return sent;
  }
}
