import { Buffer } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { nextTurn } from '../common/timers.js';
import type { NativeStreamEngine } from '../engine/native/stream-engine.js';
import { toSocketError } from '../engine/socket-error.js';
import type { ClientBody } from '../handle/client-body.js';
import type { Turn } from '../handle/output.js';
import { countWritten, mustCopy, nativeEngineOf } from './direct.js';
import { type FilePart, tooShort, withRange } from './file-part.js';

/** The size of the buffer that a file goes through when it has to be copied. */
const COPY_BYTES = 256 * 1024;
/** The most that one `sendfile` call sends before other sockets get their turn. */
const DIRECT_BYTES = 1024 * 1024;

/** Sends part of a file, once the writes before it are out. */
export class FileSender implements Turn {
  started = false;
  sent = 0;
  readonly #body: ClientBody;
  readonly #part: FilePart;
  #native: NativeStreamEngine | undefined;
  #buffer: Buffer | undefined = undefined;
  #stillWanted = (): boolean => false;
  #wake: (() => void) | undefined = undefined;
  #onRoom: (() => void) | undefined = undefined;

  constructor(body: ClientBody, part: FilePart) {
    this.#body = body;
    this.#part = part;
    this.#native = nativeEngineOf(body);
  }

  run(wanted: () => boolean): Promise<void> {
    this.#stillWanted = wanted;
    return withRange(this.#part, async (file, start, end) => {
      while (start + this.sent < end && this.#shouldContinue()) {
        const position = start + this.sent;
        await (this.#sendDirectly(file.fd, position, end) ?? this.#copy(file, position, end));
      }
    });
  }

  drain(): void {
    this.#onRoom?.();
  }

  /** Ends any wait. After the call has failed or been cancelled, what it waited for may never come. */
  stop(): void {
    this.#wake?.();
  }

  #shouldContinue(): boolean {
    if (!this.#stillWanted()) return false;
    const { output } = this.#body;
    if (output.failure === undefined) return true;
    output.failureReported = true;
    throw output.failure;
  }

  /** Sends the next piece with `sendfile`, or gives `undefined` if the piece has to be copied. */
  #sendDirectly(file: number, position: number, end: number): Promise<unknown> | undefined {
    const engine = this.#native;
    if (engine === undefined || file < 0) return undefined;
    const { binding, fd } = engine.descriptor;
    const length = Math.min(end - position, DIRECT_BYTES);
    // `sendfile` would wait for the disk on this thread, so what is not in memory is read on another.
    if (binding.probeFile(file, position) !== 1 || binding.probeFile(file, position + length - 1) !== 1)
      return undefined;
    const result = binding.sendfile(fd, file, position, length);
    if (result === 0 || mustCopy(result)) {
      this.#native = undefined;
      return undefined;
    }
    let count: number;
    try {
      count = engine.bytesTaken(result);
    } catch (error) {
      throw this.#broken(error);
    }
    if (count > 0) {
      this.#count(count);
      return position + count < end ? new Promise<void>(nextTurn) : Promise.resolve();
    }
    engine.awaitRoom();
    return this.#room();
  }

  async #copy(file: FileHandle, position: number, end: number): Promise<void> {
    this.#buffer ??= Buffer.allocUnsafeSlow(Math.min(end - position, COPY_BYTES));
    const length = Math.min(end - position, this.#buffer.length);
    const { bytesRead } = await file.read(this.#buffer, 0, length, position);
    if (bytesRead === 0) throw tooShort(this.#part, (await file.stat()).size, end);
    const piece = this.#buffer.subarray(0, bytesRead);
    while (this.#shouldContinue()) {
      if (await this.#write(piece)) return;
    }
  }

  /**
   * Writes one piece. If the engine has no room, it waits for room and gives `false`, so the caller tries
   * again.
   */
  async #write(piece: Buffer): Promise<boolean> {
    try {
      const outcome = this.#body.engine.write?.(piece);
      if (!outcome) return await this.#room().then(() => false);
      this.started = true;
      if (outcome !== true) await this.#unlessStopped((done, fail) => outcome.then(done, fail));
      if (this.#stillWanted()) this.#count(piece.length);
      return true;
    } catch (error) {
      throw this.#broken(error);
    }
  }

  #room(): Promise<void> {
    return this.#unlessStopped((done) => {
      this.#onRoom = done;
    });
  }

  #unlessStopped(wait: (done: () => void, fail: (error: unknown) => void) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#wake = resolve;
      wait(() => resolve(), reject);
    });
  }

  #count(count: number): void {
    this.started = true;
    this.sent += count;
    countWritten(this.#body, count);
  }

  /**
   * Records that the socket has failed, and gives the error. An earlier one from a read is kept, as it says
   * more.
   */
  #broken(cause: unknown): Error {
    const { output, knownPeer } = this.#body;
    output.fail(toSocketError(cause, 'write', knownPeer));
    output.failureReported = true;
    return output.failure as Error;
  }
}
