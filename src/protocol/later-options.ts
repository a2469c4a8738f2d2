// Handles the options of `open` that were added after the first release. A user's protocol may already have
// an option of the same name, and must go on receiving it.

import type { LookupFunction } from 'node:net';
import type { SocketAddress } from '../address/index.js';
import { INetAddress } from '../address/index.js';
import {
  checkFunction,
  checkInteger,
  checkString,
  MAX_INT32,
  refuseUnknownOptions,
  wrongType,
} from '../common/arguments.js';
import type { Body } from '../handle/body.js';
import type { SocketPolicy } from '../policy/index.js';
import { INetAddressingPolicy } from '../policy/index.js';
import type { HostAndPort } from './open-options.js';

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

/**
 * Turns `{ host, port }` in the option `bind` or `connect` into text. Any other value is returned as it is.
 */
export function addressOption(
  name: string,
  given: SocketAddress | string | HostAndPort,
  policy: SocketPolicy,
): SocketAddress | string {
  if (
    typeof given !== 'object' ||
    given === null ||
    'toBytes' in given ||
    !('host' in given || 'port' in given)
  )
    return given as SocketAddress;
  if (!policy.is(INetAddressingPolicy)) throw wrongType(name, 'a socket address or its text', given);
  const { host, port, ...rest } = given;
  refuseUnknownOptions(rest, `"${name}"`);
  const text = host instanceof INetAddress ? host.toString() : checkString(`${name}.host`, host);
  const bracketed = text.includes(':') && !text.startsWith('[') ? `[${text}]` : text;
  return `${bracketed}:${checkInteger(`${name}.port`, port, 0, 65_535)}`;
}
