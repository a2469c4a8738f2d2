import { clearTimeout, setTimeout } from '../common/timers.js';
import { failure } from './socket-error.js';

/** Waits for `end` to send what a stream holds. A stream that breaks meanwhile is closed all the same. */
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
