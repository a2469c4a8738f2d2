import type { SocketAddress } from '../../address/index.js';
import { ATTEMPT_DELAY_MS, alternateFamilies } from '../dialing.js';
import { allFailed, toSocketError } from '../socket-error.js';

/** How long each address gets, round by round. The last round leaves it to the kernel. */
const PATIENCE_MS = [ATTEMPT_DELAY_MS, 2000, undefined];

/**
 * Tries the addresses of a name on one socket, which can call only one at a time. A silent address may
 * just be far away, so it gets another turn. `connect` gives `false` if its time ran out.
 */
export async function connectInTurn(
  addresses: readonly SocketAddress[],
  name: string | undefined,
  connect: (address: SocketAddress, patienceMs: number | undefined) => Promise<boolean>,
): Promise<void> {
  const errors: Error[] = [];
  const left = new Set(alternateFamilies(addresses));
  for (const patienceMs of PATIENCE_MS) {
    for (const address of left) {
      try {
        if (await connect(address, left.size > 1 ? patienceMs : undefined)) return;
      } catch (error) {
        errors.push(toSocketError(error, 'connect', address));
        left.delete(address);
      }
    }
  }
  throw allFailed(errors, name, addresses[0]);
}
