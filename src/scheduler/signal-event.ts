import { constants } from 'node:os';
import { checkBoolean, checkOptions, refuseUnknownOptions } from '../common/arguments.js';
import { quote } from '../common/text.js';
import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

const owners = new Map<NodeJS.Signals, SignalEvent>();

/**
 * An event that fires on a Unix signal. Several signals that arrive before the action runs count as one. Each
 * signal can have only one enabled event.
 */
export class SignalEvent extends SchedulerEvent<[signal: NodeJS.Signals]> {
  /** The signal that the event waits for. */
  readonly signal: NodeJS.Signals;
  readonly #listener = (): void => dispatcher.markDue(this.task);

  constructor(
    name: string,
    signal: NodeJS.Signals,
    action: (signal: NodeJS.Signals) => unknown,
    options: EventOptions = {},
  ) {
    super(name, 'signal', action);
    if (!Object.hasOwn(constants.signals, signal) || signal === 'SIGKILL' || signal === 'SIGSTOP') {
      throw this.wrongArgument('signal', 'a signal that can be caught', signal);
    }
    this.signal = signal;
    this.begin(options);
  }

  /** @internal */
  protected override claim(): void {
    const owner = owners.get(this.signal);
    if (owner !== undefined) throw this.error(`wants ${this.signal}, which ${quote(owner.name)} has`);
    process.on(this.signal, this.#listener);
    owners.set(this.signal, this);
  }

  /** @internal */
  protected override unclaim(): void {
    process.off(this.signal, this.#listener);
    owners.delete(this.signal);
  }

  /** @internal */
  protected fire(): void {
    this.act(this.signal);
  }
}

/** The options of `BlockSignals`. */
export interface BlockSignalsOptions {
  /** Whether it blocks from the start. `true` by default. */
  readonly blocked?: boolean | undefined;
}

/**
 * A guard, for use with `using`, that postpones signal events and suspends the watchdog while it blocks. It
 * does not change the system's signal mask.
 */
export class BlockSignals implements Disposable {
  #blocked = false;

  constructor(options: BlockSignalsOptions = {}) {
    checkOptions(options);
    const { blocked = true, ...rest } = options;
    refuseUnknownOptions(rest, 'BlockSignals');
    if (checkBoolean('blocked', blocked)) this.block();
  }

  /** Whether this guard is blocking. */
  get blocked(): boolean {
    return this.#blocked;
  }

  /** Starts blocking. It does nothing if this guard already blocks. */
  block(): void {
    if (this.#blocked) return;
    this.#blocked = true;
    dispatcher.signalBlocks++;
    dispatcher.watchdog.suspend();
  }

  /** Stops blocking. Postponed signal events run once no guard blocks. */
  unblock(): void {
    if (!this.#blocked) return;
    this.#blocked = false;
    dispatcher.signalBlocks--;
    dispatcher.watchdog.resume();
    dispatcher.scheduleRound();
  }

  [Symbol.dispose](): void {
    this.unblock();
  }
}
