import { makeAnchor } from '../common/timers.js';

// Engines never keep the process alive. One idle timer does, while any handle has work pending.
let anchor: ReturnType<typeof makeAnchor> | undefined;
let holders = 0;

function holdProcess(): void {
  if (holders++ > 0) return;
  anchor ??= makeAnchor();
  anchor.ref();
}

function releaseProcess(): void {
  if (--holders === 0) anchor?.unref();
}

/** One handle's claim on a socket. Pending operations hold it, and so hold off garbage collection. */
export class Lease {
  released = false;
  /** The socket's protocol object. The socket counts as forgotten once that is collected. */
  protocol: object | undefined;
  #pending = 0;
  #referenced = true;

  constructor(protocol: object | undefined) {
    this.protocol = protocol;
  }

  beginOperation(): void {
    if (this.#pending++ === 0 && this.#referenced) holdProcess();
  }

  endOperation(): void {
    if (--this.#pending === 0 && this.#referenced) releaseProcess();
  }

  setReferenced(referenced: boolean): void {
    if (referenced === this.#referenced) return;
    this.#referenced = referenced;
    if (this.#pending === 0) return;
    if (referenced) holdProcess();
    else releaseProcess();
  }
}
