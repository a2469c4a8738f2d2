import { within } from '../common/timers.js';
import { closedError, failure } from '../engine/socket-error.js';
import type { PolicyClass } from '../policy/index.js';
import { makeSocketPolicy, NotReadablePolicy, NotWritablePolicy, PolicyError } from '../policy/index.js';
import type { ClientBody } from './client-body.js';
import { ClientHandle } from './client-handle.js';
import type { SocketFacet } from './facet.js';
import { Handle } from './handle.js';
import { READABLE, Traits, WRITABLE } from './traits.js';

/** What the two halves of a socket share. */
interface Whole {
  readonly handle: ClientHandle;
  readonly body: ClientBody;
  readonly protocol: SocketFacet;
  /** How many of the two halves are still open. */
  open: number;
  /**
   * Whether writes were thrown away. The socket is then terminated, so that the peer does not see a clean
   * end.
   */
  cutShort: boolean;
}

/** What the handles on one half share. */
interface Side {
  readonly whole: Whole;
  readonly traits: Traits;
  handles: number;
  closing: Promise<void> | undefined;
}

/** One direction of a socket, from `split`. It works on the socket's own queues, under a reduced policy. */
export class Half extends ClientHandle {
  private readonly side: Side;

  static pairOf(given: ClientHandle): { reader: Half; writer: Half } {
    const handle = given.share();
    void given.release();
    const [body, protocol] = [Handle.bodyOf(handle), handle.protocol];
    const whole = { handle, body, protocol, open: 2, cutShort: false };
    const without = (lack: PolicyClass): Half => {
      const traits = new Traits(body.traits.name, makeSocketPolicy(body.traits.policy, lack));
      return new Half({ whole, traits, handles: 1, closing: undefined });
    };
    return { reader: without(NotWritablePolicy), writer: without(NotReadablePolicy) };
  }

  private constructor(side: Side) {
    super(side.whole.body, side.whole.protocol, side.traits);
    this.side = side;
  }

  override get protocol(): never {
    throw new PolicyError('A half of a socket has no protocol: set its options before split()');
  }

  override get closed(): boolean {
    return super.closed || this.side.closing !== undefined;
  }

  override facet(): undefined {}

  override share(): this {
    Handle.check(this, 0, 'share');
    this.side.handles++;
    return new Half(this.side) as this;
  }

  override release(): Promise<void> {
    Handle.permit(this, 0, 'release');
    const { lease, side } = this;
    if (!lease.released) side.handles--;
    lease.released = true;
    if (side.handles === 0) return this.close();
    this.body.dismiss(lease);
    return Promise.resolve();
  }

  override close(): Promise<void> {
    Handle.permit(this, 0, 'close');
    const { side } = this;
    if (this.lease.released && side.handles > 0) return Promise.resolve();
    // Only the first caller hears of a failure.
    if (side.closing !== undefined) return side.closing.catch(() => {});
    side.closing = this.traits.permits(READABLE) ? this.endReading() : this.endWriting();
    return side.closing;
  }

  override terminate(): void {
    Handle.permit(this, 0, 'terminate');
    const { whole, handles } = this.side;
    if (this.lease.released && handles > 0) return;
    const writing = this.traits.permits(WRITABLE);
    whole.cutShort ||= writing;
    if (writing) this.body.output.rejectUnstarted(() => closedError('write'));
    this.close().catch(() => {});
    if (whole.open === 0 && whole.cutShort) whole.handle.terminate();
  }

  private endReading(): Promise<void> {
    const { input } = this.body;
    input.rejectAll(() => closedError('read'));
    // Reading continues. Otherwise a peer that writes before it reads could wait for ever.
    input.discard(true);
    input.ask();
    return this.leave() ?? Promise.resolve();
  }

  private async endWriting(): Promise<void> {
    const { body } = this;
    const { output, limits } = body;
    output.rejectWaits(() => closedError('write'));
    const closing = this.leave();
    if (closing !== undefined || body.closed || body.needsConnect) return closing;
    const ending = body.isStream
      ? output.shutdown(this.lease, undefined)
      : output.wait(this.lease, undefined);
    // As with a whole socket, closing succeeds even if the connection has broken.
    if (
      await within(
        limits.closeTimeoutMs,
        ending.catch(() => {}),
      )
    )
      return;
    const error = failure(
      'ETIMEDOUT',
      'close',
      {},
      `writes were still pending after ${limits.closeTimeoutMs} ms`,
    );
    this.side.whole.cutShort = true;
    output.rejectAll(() => error);
    throw error;
  }

  /** Closes the socket if this was the second half. */
  private leave(): Promise<void> | undefined {
    const { whole } = this.side;
    if (--whole.open > 0) return undefined;
    if (whole.cutShort) whole.handle.terminate();
    return whole.handle.release();
  }
}
