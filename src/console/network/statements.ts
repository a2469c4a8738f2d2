import { ConsoleError } from '../errors.js';
import type { Executor } from '../executor.js';
import type { Statement } from '../language/statement.js';

/** Where the outcome of statements goes. */
export interface Recipient {
  readonly closed: boolean;
  report(error: ConsoleError): void;
  /** Waits until the client can take the next reply. */
  ready?(): Promise<void>;
}

/** Runs statements one after the other. An error is reported, and the next one runs. */
export async function runEach(
  executor: Executor,
  items: readonly (Statement | ConsoleError)[],
  recipient: Recipient,
): Promise<void> {
  for (const item of items) {
    if (executor.exited || recipient.closed) return;
    try {
      if (item instanceof ConsoleError) throw item;
      await executor.run(item);
    } catch (error) {
      recipient.report(error instanceof ConsoleError ? error : new ConsoleError('the command failed'));
    }
    await recipient.ready?.();
  }
}
