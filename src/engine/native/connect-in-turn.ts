import type { SocketAddress } from '../../address/index.js';
import { ATTEMPT_DELAY_MS, alternateFamilies } from '../dialing.js';
import { allFailed, toSocketError } from '../socket-error.js';

/** How long each address may take in each round. In the last round only the kernel's timeout applies. */
const ROUND_TIMEOUTS_MS = [ATTEMPT_DELAY_MS, 2000, undefined];

/**
 * Tries the addresses of a name one after the other, because one socket cannot connect to several at once. An
 * address that times out may just be far away, so it is tried again in the next round. `connect` returns
 * `false` if its time ran out.
 */
export async function connectInTurn(
  addresses: readonly SocketAddress[],
  name: string | undefined,
  connect: (address: SocketAddress, timeoutMs: number | undefined) => Promise<boolean>,
): Promise<void> {
  const errors: Error[] = [];
  const left = new Set(alternateFamilies(addresses));
  for (const timeoutMs of ROUND_TIMEOUTS_MS) {
    for (const address of left) {
      try {
        if (await connect(address, left.size > 1 ? timeoutMs : undefined)) return;
      } catch (error) {
        errors.push(toSocketError(error, 'connect', address));
        left.delete(address);
      }
    }
  }
  throw allFailed(errors, name, addresses[0]);
}
