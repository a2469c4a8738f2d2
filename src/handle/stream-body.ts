import type { ClientEngine } from '../engine/engine.js';
import { ClientBody } from './client-body.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { StreamInput } from './stream-input.js';
import type { Traits } from './traits.js';

/** A stream socket. */
export class StreamBody extends ClientBody<StreamInput> {
  constructor(engine: ClientEngine, traits: Traits, limits: Limits) {
    super(engine, traits, limits, new StreamInput(engine));
  }

  get isStream(): boolean {
    return true;
  }

  override get bytes(): StreamInput {
    return this.input;
  }

  dataMany(list: Buffer[]): void {
    for (const chunk of list) this.data(chunk);
  }

  target(): Uint8Array | undefined {
    return this.input.target;
  }

  /** Every error on a stream is fatal. */
  error(cause: unknown): void {
    this.end(cause);
  }

  drop(): void {}
  throwFault(): void {}

  protected framingState(): Partial<SocketState> {
    return { readEnded: this.input.ended, writeEnded: this.output.ended };
  }
}
