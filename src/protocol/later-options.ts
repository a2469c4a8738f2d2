// Handles the options of `open` that were added after the first release. A user's protocol may already have
// an option of the same name, and must go on receiving it.

import type { LookupFunction } from 'node:net';
import { checkFunction, checkInteger, MAX_INT32, refuseUnknownOptions } from '../common/arguments.js';
import type { Body } from '../handle/body.js';
import { INetAddressingPolicy } from '../policy/index.js';

/**
 * Takes `idleTimeoutMs` and `lookup` out of `options`. `own` is what the protocol's `createClient` or
 * `createServer` receives. Afterwards, `settle` applies to the socket whichever of the two the protocol did
 * not read.
 */
export function separateLaterOptions<Options extends { idleTimeoutMs?: unknown; lookup?: unknown }>({
  idleTimeoutMs,
  lookup,
  ...own
}: Options): {
  own: object;
  settle(body: Body): void;
} {
  const later: Record<string, unknown> = { idleTimeoutMs, lookup };
  for (const [name, value] of Object.entries(later)) {
    if (value === undefined) continue;
    // The property is not enumerable, so the protocol's check for unknown options does not see it. If the
    // protocol reads it by name, the option is the protocol's own, and the handle ignores it.
    Object.defineProperty(own, name, {
      get() {
        later[name] = undefined;
        return value;
      },
    });
  }
  return {
    own,
    settle(body) {
      if (later.idleTimeoutMs !== undefined)
        body.idleTimeoutMs = checkInteger('idleTimeoutMs', later.idleTimeoutMs, 0, MAX_INT32);
      if (later.lookup === undefined) return;
      if (!body.traits.policy.is(INetAddressingPolicy)) refuseUnknownOptions({ lookup });
      body.lookup = checkFunction('lookup', later.lookup as LookupFunction);
    },
  };
}
