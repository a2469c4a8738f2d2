import { type Descriptor, FAULT, READABLE, WRITABLE } from '../binding/descriptor.js';
import type { Backend } from '../engine.js';
import { BACKEND, HOLD } from '../engine.js';

/** What every engine on the binding shares: it watches its descriptor for as long as it wants input. */
export class PolledEngine {
  readonly descriptor: Descriptor;
  protected paused = false;
  #held = false;

  constructor(descriptor: Descriptor) {
    this.descriptor = descriptor;
  }

  get [BACKEND](): Backend {
    return 'native';
  }

  /** Whether input can come. Call `watchInput` when it changes. */
  protected get expectsInput(): boolean {
    return false;
  }

  /** Passes on what the kernel has. */
  protected receive(): void {}
  /** Called once for each `watch(WRITABLE, true)`, when the descriptor has become writable. */
  protected onWritable(): void {}
  /** Called after `receive` if epoll reported an error on the descriptor. */
  protected afterFault(): void {}

  get fd(): number {
    return this.descriptor.fd;
  }

  /**
   * Leaves the descriptor in epoll until more input arrives, which saves two system calls after a short
   * pause.
   */
  pause(): void {
    this.paused = true;
  }

  resume(): void {
    this.paused = false;
    this.watchInput();
  }

  [HOLD](on: boolean): void {
    this.#held = on;
    if (this.descriptor.watcher !== undefined) this.watchInput();
  }

  protected startPolling(): void {
    this.descriptor.watcher = this;
    this.watchInput();
  }

  protected watchInput(): void {
    this.descriptor.watch(READABLE, !this.paused && !this.#held && this.expectsInput);
  }

  onReady(ready: number): void {
    const reading = !this.paused && !this.#held;
    if (ready & READABLE && reading) {
      this.receive();
      if (ready & FAULT && !this.descriptor.closed) this.afterFault();
    }
    if (ready & WRITABLE && !this.descriptor.closed) {
      this.descriptor.watch(WRITABLE, false);
      this.onWritable();
    }
    if (!reading || !this.paused) this.watchInput();
  }
}
