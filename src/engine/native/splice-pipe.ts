import { Buffer } from 'node:buffer';
import { type Binding, check } from '../binding/binding.js';

/** Each packet's data takes a page of the pipe, so it needs more room than one splice has bytes. */
const PIPE_BYTES = 1024 * 1024;

/**
 * The pipe that `splice` needs between two sockets. Each user empties it before returning, so one pipe serves
 * the whole thread, even if connections stall. It is closed when its last user releases it.
 */
export class SplicePipe {
  static #shared: SplicePipe | undefined;
  readonly readEnd: number;
  readonly writeEnd: number;
  readonly #binding: Binding;
  #users = 0;

  private constructor(binding: Binding, ends: Int32Array) {
    this.#binding = binding;
    this.readEnd = ends[0] as number;
    this.writeEnd = ends[1] as number;
  }

  /** Gives `undefined` if no descriptors are left. */
  static acquire(binding: Binding): SplicePipe | undefined {
    if (SplicePipe.#shared === undefined) {
      const ends = new Int32Array(2).fill(-1);
      binding.pipe(PIPE_BYTES, ends);
      if (ends.some((fd) => fd < 0)) {
        for (const fd of ends) if (fd >= 0) binding.close(fd);
        return undefined;
      }
      SplicePipe.#shared = new SplicePipe(binding, ends);
    }
    SplicePipe.#shared.#users++;
    return SplicePipe.#shared;
  }

  release(): void {
    if (--this.#users > 0) return;
    SplicePipe.#shared = undefined;
    this.#binding.close(this.readEnd);
    this.#binding.close(this.writeEnd);
  }

  /** Takes out the `length` bytes that it still holds. */
  empty(length: number): Buffer {
    const rest = Buffer.allocUnsafeSlow(length);
    for (let taken = 0; taken < length; )
      taken += check(this.#binding.read(this.readEnd, rest.subarray(taken)), 'read');
    return rest;
  }
}
