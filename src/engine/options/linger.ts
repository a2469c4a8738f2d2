// With a time in SO_LINGER, close(2) blocks the thread, even on a non-blocking socket. So the option
// is taken off before each close, and the waiting is done here.

import { setTimeout } from '../../common/timers.js';
import { loadedBinding, requireBinding } from '../binding/binding.js';
import { NAME_BYTES } from '../binding/sockets.js';
import { getKernelOption, setKernelOption } from './kernel.js';
import { SIOCOUTQ, SO_LINGER } from './socket.js';

/** The kernel gives no sign when the last byte is acknowledged, so it is asked this often. */
export const ACKNOWLEDGEMENT_POLL_MS = 5;

/** `struct linger`. Every close looks at it, so it is not made anew each time. */
const linger = new Int32Array(2);
const lingerBytes = new Uint8Array(linger.buffer);

/** Clears a positive `SO_LINGER` time from the socket, and returns it. Returns 0 if there was none. */
export function takeLingerSeconds(fd = -1): number {
  // Only the binding can have set one.
  const length =
    fd < 0 ? 0 : (loadedBinding()?.getsockopt(fd, SO_LINGER.level, SO_LINGER.code, lingerBytes) ?? 0);
  const seconds = length > 0 && linger[0] !== 0 ? (linger[1] as number) : 0;
  if (seconds > 0) setKernelOption(fd, SO_LINGER, undefined);
  return seconds;
}

export function awaitsAcknowledgement(fd = -1): boolean {
  // After a reset the kernel still counts the unacknowledged bytes, so check that there is still a peer.
  const connected = fd >= 0 && requireBinding('close').getpeername(fd, new Uint8Array(NAME_BYTES)) >= 0;
  return connected && getKernelOption(fd, SIOCOUTQ) > 0;
}

/** Runs `close` once the peer has acknowledged all that was written, or the linger time is up. */
export function closeAfterLinger(openFd: () => number | undefined, close: () => void): void | Promise<void> {
  const seconds = takeLingerSeconds(openFd());
  if (seconds === 0) return close();
  const deadline = performance.now() + seconds * 1000;
  return (async () => {
    while (awaitsAcknowledgement(openFd()) && performance.now() < deadline)
      await new Promise<void>((resolve) => setTimeout(resolve, ACKNOWLEDGEMENT_POLL_MS).unref());
  })().then(close, close);
}
