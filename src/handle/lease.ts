import { makeAnchor } from '../common/timers.js';

// Engines never keep the process alive. One timer that does nothing does that, while any call is pending.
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

/**
 * One handle's claim on a socket. It counts the handle's pending calls, and keeps the process alive for them.
 * Each pending call refers to it, which also keeps the socket from being garbage-collected.
 */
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
