import { announcePoll } from '../polls.js';
import type { Binding } from './binding.js';
import { check, requireBinding } from './binding.js';

// epoll's numbers.
export const READABLE = 0x01;
export const WRITABLE = 0x04;
/** The descriptor has an error pending. */
export const FAULT = 0x08;
/**
 * `EPOLLRDBAND`, which sockets do not signal. Watching for it gets only the errors and hang-ups that epoll
 * adds.
 */
export const FAULTS_ONLY = 0x80;
const HUNG_UP = 0x10;

/** `MAX_READY` in readiness.c. */
const MAX_READY = 128;

const readyList = new Int32Array(2 * MAX_READY);
/** By descriptor number. */
const watched: (Descriptor | undefined)[] = [];
const reporting: (Descriptor | undefined)[] = [];
let listening = false;

/** A descriptor that the binding owns, and its readiness. */
export class Descriptor {
  readonly binding: Binding = requireBinding('socket');
  /**
   * It is -1 once closed. The binding refuses that, so a late call cannot reach a socket that reuses the
   * number.
   */
  fd: number;
  watcher: { onReady(events: number): void } | undefined = undefined;
  #events = 0;

  constructor(fd: number) {
    this.fd = fd;
  }

  get closed(): boolean {
    return this.fd < 0;
  }

  watch(event: number, on: boolean): void {
    const events = on ? this.#events | event : this.#events & ~event;
    if (events === this.#events || this.closed) return;
    if (!listening) this.binding.onReady(Descriptor.#report, readyList);
    listening = true;
    check(this.binding.watch(this.fd, events), 'poll');
    watched[this.fd] = this;
    this.#events = events;
  }

  close(): void {
    if (!this.closed) this.binding.close(this.#forget());
  }

  /** Gives the descriptor to Node, which will close it. */
  handOver(): number {
    const fd = this.#forget();
    if (fd > 2) return this.binding.disown(fd);
    // libuv never closes 0, 1 or 2.
    const copy = this.binding.duplicate(fd);
    this.binding.close(fd);
    return this.binding.disown(check(copy, 'dup'));
  }

  #forget(): number {
    const { fd } = this;
    if (watched[fd] === this) watched[fd] = undefined;
    this.watcher = undefined;
    this.#events = 0;
    this.fd = -1;
    return fd;
  }

  /**
   * Called from C once per poll, for all ready descriptors. Promises that it settles continue after it
   * returns.
   */
  static #report(count: number): void {
    announcePoll();
    // Looked up first, since a watcher can close a descriptor, and a new one can then get its number.
    for (let index = 0; index < count; index++) reporting[index] = watched[readyList[2 * index] as number];
    for (let index = 0; index < count; index++) {
      const descriptor = reporting[index];
      reporting[index] = undefined;
      if (descriptor === undefined) continue;
      const events = readyList[2 * index + 1] as number;
      // After a fault or a hang-up, whoever was waiting tries its call and learns what happened.
      const wanted = descriptor.#events & (events & (FAULT | HUNG_UP) ? descriptor.#events : events);
      if (wanted !== 0) descriptor.watcher?.onReady(wanted | (events & FAULT));
    }
  }
}
