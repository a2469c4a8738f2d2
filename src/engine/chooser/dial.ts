import { clearTimeout, setTimeout } from 'node:timers';
import type { SocketAddress } from '../../address/index.js';
import type { Attempt, ClientEngine } from '../engine.js';
import { allFailed, failure, toSocketError } from '../socket-error.js';

/** How long an address has to itself before the next is tried beside it (RFC 8305). */
const ATTEMPT_DELAY_MS = 250;

export function cancelledConnect(): Error {
  return failure('ECANCELED', 'connect');
}

/** Connects to the first of `addresses` that answers. `cancel` makes it reject. */
export function dialFirst(
  addresses: readonly SocketAddress[],
  name: string | undefined,
  dial: (address: SocketAddress) => Attempt<ClientEngine>,
): Attempt<ClientEngine> {
  const attempts = new Set<Attempt<ClientEngine>>();
  const errors: Error[] = [];
  let started = 0;
  let timer: NodeJS.Timeout | undefined;
  let succeed: (engine: ClientEngine) => void;
  let fail: (error: Error) => void;
  const connected = new Promise<ClientEngine>((resolve, reject) => {
    [succeed, fail] = [resolve, reject];
  });

  function cancel(): void {
    clearTimeout(timer);
    for (const attempt of attempts) attempt.cancel();
    attempts.clear();
  }

  function lose(error: unknown, address: SocketAddress): void {
    errors.push(toSocketError(error, 'connect', address));
    if (errors.length < addresses.length) startNext();
    else fail(allFailed(errors, name, addresses[0]));
  }

  function startNext(): void {
    clearTimeout(timer);
    const address = addresses[started++];
    if (address === undefined) return;
    if (started < addresses.length) timer = setTimeout(startNext, ATTEMPT_DELAY_MS).unref();
    try {
      const attempt = dial(address);
      attempts.add(attempt);
      attempt.connected.then(
        (engine) => {
          if (!attempts.delete(attempt)) return engine.terminate?.();
          cancel();
          succeed(engine);
        },
        (error: unknown) => attempts.delete(attempt) && lose(error, address),
      );
    } catch (error) {
      lose(error, address);
    }
  }

  startNext();
  return {
    connected,
    cancel() {
      cancel();
      fail(cancelledConnect());
    },
  };
}
