import { UNDatagramClientSocketHandle } from 'polysock';
import { describe, it } from 'vitest';
import { describeUnless } from './skipping.ts';

/** Why the binding cannot be used, if it is off or missing. */
export const noBinding: string | undefined = await UNDatagramClientSocketHandle.open().then(
  (socket) => socket.close(),
  (error) => error.message,
);

/** `describe` for tests that need the binding. Without it they skip, or fail in CI unless it was turned off. */
export function describeWithBinding(name: string, body: () => void): void {
  if (process.env.POLYSOCK_NO_NATIVE) describe(name, () => it('all of it', ({ skip }) => skip(noBinding)));
  else describeUnless(noBinding, name, body);
}
