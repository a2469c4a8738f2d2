import { AsyncResource } from 'node:async_hooks';
import type { SocketAddress } from '../../address/index.js';
import { Backoff } from '../backoff.js';
import { check, EAGAIN, errnoName, systemError } from '../binding/binding.js';
import { Descriptor } from '../binding/descriptor.js';
import { closeOnError } from '../binding/sockets.js';
import type { ClientEngine, ServerEngine, ServerEvents } from '../engine.js';
import { failure } from '../socket-error.js';
import { type NativeSettings, NativeSocket } from './native-socket.js';

const ACCEPTS_A_TURN = 32;
/** The failures of one new connection, which accept(2) passes on. The next one may be fine. */
const CLIENT_FAULTS = [
  'ECONNABORTED',
  'EPROTO',
  'ENOPROTOOPT',
  'ENETDOWN',
  'ENETUNREACH',
  'ENONET',
  'EHOSTDOWN',
  'EHOSTUNREACH',
];
const SHORTAGES = ['EMFILE', 'ENFILE', 'ENOBUFS', 'ENOMEM'];

/** A listening socket on the binding. Beyond `maxQueuedClients`, clients wait in the kernel's backlog. */
export class NativeListener extends NativeSocket implements ServerEngine {
  listening: boolean;
  /**
   * Whether the backlog may hold a client that connected before the last option was set, and so did not
   * inherit it. `StreamServer` sets this, and it is cleared when the backlog is empty.
   */
  hasEarlierClients = true;
  readonly #makeClient: (descriptor: Descriptor) => ClientEngine;
  readonly #backoff = new Backoff();
  /** The async context in which the server was opened. Each client's protocol object is created in it. */
  readonly #context = new AsyncResource('polysock.listener', { requireManualDestroy: true });
  #events!: ServerEvents;
  #backingOff = false;
  #bound = false;

  constructor(
    descriptor: Descriptor,
    settings: NativeSettings,
    makeClient: (descriptor: Descriptor) => ClientEngine,
    adopted = false,
  ) {
    super(descriptor, settings);
    this.#makeClient = makeClient;
    this.listening = adopted;
  }

  start(events: ServerEvents): void {
    this.#events = events;
    this.startPolling();
  }

  override bindNow(address: SocketAddress, call?: string): void {
    super.bindNow(address, call);
    this.#bound = true;
  }

  listen(backlog: number): void {
    if (!this.#bound) throw failure('EDESTADDRREQ', 'listen', {}, 'bind the server first');
    check(this.descriptor.binding.listen(this.descriptor.fd, backlog), 'listen', this.local());
    this.listening = true;
    this.watchInput();
  }

  protected override get expectsInput(): boolean {
    return this.#events !== undefined && this.listening && !this.#backingOff;
  }

  protected override receive(): void {
    this.#context.runInAsyncScope(this.#acceptWaiting, this);
  }

  protected override free(): void {
    if (!this.descriptor.closed) this.#context.emitDestroy();
    super.free();
  }

  #acceptWaiting(): void {
    const { descriptor } = this;
    for (let count = 0; count < ACCEPTS_A_TURN && !this.paused && !descriptor.closed; count++) {
      const fd = descriptor.binding.accept(descriptor.fd);
      if (fd === EAGAIN) {
        this.hasEarlierClients = false;
        break;
      }
      if (fd >= 0) {
        this.#backoff.reset();
        this.#admit(new Descriptor(fd));
      } else if (!CLIENT_FAULTS.includes(errnoName(fd))) {
        this.#backOff(fd);
        return;
      }
    }
  }

  #admit(client: Descriptor): void {
    try {
      this.#events.client(closeOnError(client, this.#makeClient));
    } catch (error) {
      this.#events.error(error);
    }
  }

  /**
   * Stops accepting for a moment after an error such as `EMFILE`. The client stays in the backlog, so the
   * socket stays readable, and watching it would be a busy loop.
   */
  #backOff(result: number): void {
    if (!SHORTAGES.includes(errnoName(result))) this.#events.error(systemError(result, 'accept'));
    this.#backingOff = true;
    this.#backoff.wait(() => {
      this.#backingOff = false;
      this.watchInput();
    });
  }
}
