import { IOEvent } from '../../events.js';
import { PACKETS_PER_EVENT } from '../flow.js';
import type { SinkHandle } from './handles.js';
import { SocketSink, type WriterArgument } from './socket-sink.js';

/**
 * A sink that pulls packets while its socket is writable, and so loses none to overload. It pulls at most
 * 256, and sends those before it pulls more. A handle can have only one such sink.
 */
export class ActiveSocketSink<Handle extends SinkHandle = SinkHandle> extends SocketSink<Handle> {
  /** The active input, through which the module pulls packets. */
  readonly input = this.activeInput();
  readonly #event: IOEvent<SinkHandle>;
  #ended = false;

  constructor(handle: Handle, ...[writer]: NoInfer<WriterArgument<Handle>>) {
    super(handle, writer);
    this.#event = new IOEvent<SinkHandle>(handle, ['write', 'hangup', 'error']);
    // Packets that are already queued stay readable when the peer throttles.
    this.route(this.input, this.#event).autoThrottling = false;
    this.input.onThrottle(() => this.#follow());
    this.input.onUnthrottle(() => this.#follow());
    this.#follow();
    this.registerEvent(this.#event, ({ ready }) => {
      try {
        if (ready.includes('write')) this.#pull();
        else this.#ended = true;
      } finally {
        this.#follow();
      }
    });
  }

  /** Whether it has stopped for good, because it found its socket closed. */
  get ended(): boolean {
    return this.#ended;
  }

  protected override onInit(): void {
    this.#follow();
  }

  /** @internal */
  protected override onDrained(): void {
    this.#follow();
  }

  #pull(): void {
    for (let count = 0; count < PACKETS_PER_EVENT; count++) {
      const packet = this.input.read();
      if (packet === undefined) return;
      this.submit(packet);
    }
  }

  #follow(): void {
    this.#event.enabled = this.input.ready && this.pending === 0 && !this.#ended;
  }
}
