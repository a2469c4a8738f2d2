import { type Binding, check, requireBinding } from './binding.js';

export const READABLE = 1;
export const WRITABLE = 2;
/** The descriptor has an error pending, and libuv has stopped watching it. */
export const FAULT = 4;

const watched = new Map<number, Descriptor>();
let listening = false;

/** A descriptor that the binding owns, and its readiness. */
export class Descriptor {
  readonly binding: Binding = requireBinding('socket');
  onReady: (events: number) => void = () => {};
  #fd: number;
  #events = 0;

  constructor(fd: number) {
    this.#fd = fd;
  }

  /** -1 once closed, which the binding refuses: a number that has been reused is never touched. */
  get fd(): number {
    return this.#fd;
  }

  get closed(): boolean {
    return this.#fd < 0;
  }

  watch(event: number, on: boolean): void {
    const events = on ? this.#events | event : this.#events & ~event;
    if (events === this.#events || this.closed) return;
    if (!listening) this.binding.onReady(Descriptor.#report);
    listening = true;
    watched.set(this.#fd, this);
    check(this.binding.watch(this.#fd, events), 'poll');
    this.#events = events;
  }

  close(): void {
    if (!this.closed) this.binding.close(this.#forget());
  }

  /** Gives the descriptor to Node, which will close it. */
  handOver(): number {
    return this.binding.disown(this.#forget());
  }

  #forget(): number {
    const fd = this.#fd;
    watched.delete(fd);
    this.#fd = -1;
    return fd;
  }

  static #report(fd: number, events: number): void {
    const descriptor = watched.get(fd);
    if (descriptor === undefined) return;
    if (events !== FAULT) {
      descriptor.onReady(events);
      return;
    }
    // Whoever was waiting tries its call, meets the error, and watches again if it still wants to.
    const waiting = descriptor.#events;
    descriptor.#events = 0;
    descriptor.onReady(waiting | FAULT);
  }
}
