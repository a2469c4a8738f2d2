import type { SocketAddress } from '../../address/index.js';
import { clearTimeout, setTimeout } from '../../common/timers.js';
import {
  ATTEMPT_DELAY_MS,
  alternateFamilies,
  MAX_PORT_TRIES,
  nobodyListens,
  reachedItself,
} from '../dialing.js';
import type { Attempt, ClientEngine } from '../engine.js';
import { allFailed, codeOf, failure, toSocketError } from '../socket-error.js';

export function cancelledConnect(): Error {
  return failure('ECANCELED', 'connect');
}

/** Connects from a port that the kernel chooses. Retries if it found none, or the socket reached itself. */
export function dialFromAnyPort(
  address: SocketAddress,
  dial: () => Attempt<ClientEngine>,
): Attempt<ClientEngine> {
  let attempt = dial();
  let cancelled = false;

  function outcome(tries: number): Promise<ClientEngine> {
    const again = (error: unknown): Promise<ClientEngine> => {
      if (cancelled || tries === MAX_PORT_TRIES) throw error;
      attempt = dial();
      return outcome(tries + 1);
    };
    return attempt.connected.then(
      (engine) => {
        if (cancelled || !reachedItself(engine, address)) return engine;
        engine.terminate?.();
        return again(nobodyListens(address));
      },
      (error: unknown) => {
        // The search for a free port can miss one while other sockets come and go.
        if (codeOf(error) !== 'EADDRNOTAVAIL') throw error;
        return again(error);
      },
    );
  }

  return {
    connected: outcome(1),
    cancel() {
      cancelled = true;
      attempt.cancel();
    },
  };
}

/**
 * Connects to the first of the addresses that answers, with staggered parallel attempts ("Happy Eyeballs",
 * RFC 8305). `cancel` makes it reject.
 */
export function dialFirst(
  found: readonly SocketAddress[],
  name: string | undefined,
  dial: (address: SocketAddress) => Attempt<ClientEngine>,
): Attempt<ClientEngine> {
  const addresses = alternateFamilies(found);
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
