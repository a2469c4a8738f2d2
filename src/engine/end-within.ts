import { clearTimeout, setTimeout } from '../common/timers.js';
import { failure } from './socket-error.js';

/**
 * Waits for `end`, which flushes a stream. Only a timeout rejects, because a broken stream can still be
 * closed.
 */
export function endWithin(timeoutMs: number, end: () => Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(failure('ETIMEDOUT', 'close', {}, `writes were still pending after ${timeoutMs} ms`));
    }, timeoutMs).unref();
    const done = (): void => {
      clearTimeout(timer);
      resolve();
    };
    end().then(done, done);
  });
}
