import type { Socket } from 'node:net';
import { Backoff } from '../backoff.js';
import { EAGAIN, requireBinding, systemError } from '../binding/binding.js';
import { failure } from '../socket-error.js';
import { descriptorOf } from './private-handle.js';

/** Sends an urgent byte through the binding, since Node cannot. It retries on a timer until there is room. */
export async function sendUrgent(socket: Socket, byte: number): Promise<void> {
  const backoff = new Backoff();
  for (;;) {
    const fd = socket.destroyed ? undefined : descriptorOf(socket);
    if (fd === undefined) throw socket.errored ?? failure('EPIPE', 'write');
    const result = socket.writableLength > 0 ? EAGAIN : requireBinding('write').sendUrgent(fd, byte);
    if (result >= 0) return;
    if (result !== EAGAIN) {
      // The kernel reports a reset once, and the reader has to learn of it too.
      const error = systemError(result, 'write');
      socket.destroy(error);
      throw error;
    }
    await new Promise<void>((resolve) => backoff.wait(resolve));
  }
}
