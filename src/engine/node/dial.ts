import type { Socket } from 'node:net';
import { clearTimeout, setTimeout } from 'node:timers';
import type { SocketAddress } from '../../address/index.js';
import { allFailed, codeOf, failure, toSocketError } from '../socket-error.js';

/** How long an address has to itself before the next is tried beside it (RFC 8305). */
const ATTEMPT_DELAY_MS = 250;
const MAX_RETRY_DELAY_MS = 50;

interface Dialer {
  dial(address: SocketAddress): Socket;
  connected(socket: Socket, address: SocketAddress): void;
  failed(error: unknown): void;
}

/** Connects to the first of `addresses` that answers. Returns a function that gives up. */
export function dialFirst(
  addresses: readonly SocketAddress[],
  name: string | undefined,
  dialer: Dialer,
): () => void {
  const attempts = new Set<Socket>();
  const errors: Error[] = [];
  let started = 0;
  let timer: NodeJS.Timeout | undefined;

  function stop(): void {
    clearTimeout(timer);
    for (const socket of attempts) socket.destroy();
    attempts.clear();
  }

  function startNext(): void {
    clearTimeout(timer);
    const address = addresses[started++];
    if (address === undefined) return;
    if (started < addresses.length) timer = setTimeout(startNext, ATTEMPT_DELAY_MS).unref();
    attempt(address, 1);
  }

  function lose(error: unknown, address: SocketAddress): void {
    errors.push(toSocketError(error, 'connect', address));
    if (errors.length < addresses.length) startNext();
    else dialer.failed(allFailed(errors, name, addresses[0]));
  }

  function attempt(address: SocketAddress, retryDelayMs: number): void {
    const fail = (error: unknown): void => {
      // A full Unix backlog refuses at once, and gives no sign when there is room again.
      if (address.family === 'unix' && codeOf(error) === 'EAGAIN') {
        timer = setTimeout(
          attempt,
          retryDelayMs,
          address,
          Math.min(retryDelayMs * 2, MAX_RETRY_DELAY_MS),
        ).unref();
      } else {
        lose(error, address);
      }
    };
    let socket: Socket;
    try {
      socket = dialer.dial(address);
    } catch (error) {
      fail(error);
      return;
    }
    attempts.add(socket);
    const onError = (error: unknown): void => {
      if (attempts.delete(socket)) fail(error);
    };
    socket.on('error', onError).once('connect', () => {
      if (!attempts.delete(socket)) return;
      stop();
      socket.off('error', onError);
      dialer.connected(socket, address);
    });
  }

  startNext();
  return stop;
}

export function cancelledConnect(): Error {
  return failure('ECANCELED', 'connect');
}
