// Timers that keep running when a test has installed fake ones, whether before or after our import.

import { AsyncResource } from 'node:async_hooks';

type Timers = typeof import('node:timers');

const current = process.getBuiltinModule('node:timers');
const isNode = !('bun' in process.versions || 'deno' in process.versions);
let genuine: Timers | undefined;

/**
 * Node's real timer functions, which are recognised by their source text and then kept. If fake ones have
 * been installed ever since our import, this has to return those.
 */
function timers(): Timers {
  if (genuine !== undefined) return genuine;
  const isOwn = (set: unknown): boolean => /\bnew (Timeout|Immediate)\(/.test(String(set));
  if (!isNode || [current.setTimeout, current.setInterval, current.setImmediate].every(isOwn))
    genuine = { ...current };
  return genuine ?? current;
}

timers();

export function setTimeout(run: () => void, delayMs: number): NodeJS.Timeout {
  return timers().setTimeout(run, delayMs);
}

export function setInterval(run: () => void, periodMs: number): NodeJS.Timeout {
  return timers().setInterval(run, periodMs);
}

/** Clears an interval too. */
export function clearTimeout(timer: NodeJS.Timeout | undefined): void {
  timers().clearTimeout(timer);
}

/** Runs `run` in the event loop's next turn, like `setImmediate`. Returns a function that cancels it. */
export function nextTurn(run: () => void): () => void {
  const { setImmediate, clearImmediate } = timers();
  if (genuine !== undefined) {
    const immediate = setImmediate(run);
    return () => clearImmediate(immediate);
  }
  // Only fake timers are available, but a message also arrives through the event loop.
  const { port1, port2 } = new MessageChannel();
  port1.once('message', () => {
    port1.close();
    run();
  });
  port2.postMessage(undefined);
  return () => port1.removeAllListeners('message').close();
}

/** Resolves once the event loop has done a whole poll for I/O, and so has seen what the kernel holds now. */
export function afterPoll(): Promise<void> {
  return new Promise((resolve) => nextTurn(() => nextTurn(resolve)));
}

const atImport = new AsyncResource('polysock');

/**
 * Makes an object that keeps the process alive while it is referenced. It is created in the async context of
 * our import, so that it does not retain a caller's `AsyncLocalStorage` data.
 */
export function makeAnchor(): { ref(): void; unref(): void } {
  timers();
  return atImport.runInAsyncScope(() => {
    if (genuine !== undefined) return genuine.setInterval(() => {}, 2 ** 31 - 1);
    return new MessageChannel().port1.on('message', () => {});
  });
}

/** Whether `work` settled in time. The wait does not keep the process alive. */
export function within(timeoutMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(false), timeoutMs).unref();
    work.then(() => resolve(true), reject).finally(() => clearTimeout(timer));
  });
}
