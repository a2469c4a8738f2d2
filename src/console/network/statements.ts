import { ConsoleError } from '../errors.js';
import type { Executor } from '../executor.js';
import type { Statement } from '../language/statement.js';

/** Where the outcome of statements goes. */
export interface Audience {
  readonly closed: boolean;
  report(error: ConsoleError): void;
  /** Waits until the client can take the next reply. */
  ready?(): Promise<void>;
}

/** Runs statements one after the other. An error is reported, and the next one runs. */
export async function runEach(
  executor: Executor,
  items: readonly (Statement | ConsoleError)[],
  audience: Audience,
): Promise<void> {
  for (const item of items) {
    if (executor.exited || audience.closed) return;
    try {
      if (item instanceof ConsoleError) throw item;
      await executor.run(item);
    } catch (error) {
      audience.report(error instanceof ConsoleError ? error : new ConsoleError('the command failed'));
    }
    await audience.ready?.();
  }
}
