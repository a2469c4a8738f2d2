import { checkInteger } from '../../../common/arguments.js';
import type { SinkHandle } from './handles.js';
import { SocketSink, type WriterArgument } from './socket-sink.js';

const MAX_PENDING = 1024;

/** Sends what is pushed to it, and never throttles. While 1,024 packets are pending, it drops new ones. */
export class PassiveSocketSink<Handle extends SinkHandle = SinkHandle> extends SocketSink<Handle> {
  /** The passive input, to which the peer pushes packets. */
  readonly input = this.passiveInput();

  constructor(handle: Handle, ...[writer]: NoInfer<WriterArgument<Handle>>) {
    super(handle, writer);
    this.noroute(this.input);
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      if (this.hasRoom()) this.submit(packet);
      else this.drop();
    });
  }

  /** Whether the next packet is kept. @internal */
  protected hasRoom(): boolean {
    return this.pending < MAX_PENDING;
  }
}

/**
 * A passive sink with a queue length that you choose, which bounds the delay. It holds up to `maxPackets`
 * while the socket is unwritable, and accepts a burst of up to 1,024 while it is writable.
 */
export class PassiveQueueingSocketSink<
  Handle extends SinkHandle = SinkHandle,
> extends PassiveSocketSink<Handle> {
  #maxPackets = 64;

  /** While the socket is unwritable, new packets are dropped if this many are pending. 64 by default. */
  get maxPackets(): number {
    return this.#maxPackets;
  }

  set maxPackets(maxPackets: number) {
    this.#maxPackets = checkInteger('maxPackets', maxPackets, 0);
  }

  /** @internal */
  protected override hasRoom(): boolean {
    return this.pending < this.#maxPackets || (super.hasRoom() && !this.sending && this.handle.writable());
  }
}
