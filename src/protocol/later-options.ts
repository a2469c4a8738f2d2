// The options of `open` that are newer than the first release, whose names a program's protocol may already use.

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

/** Splits `options` into those that are left for the protocol, and what `settle` gives for the handle. */
export function holdBack<Options extends { idleTimeoutMs?: unknown; lookup?: unknown }>({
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
    // Not enumerable, so no check for unknown options finds it. A protocol that asks for it by name keeps it.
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

/** An address of `open`, with `{ host, port }` turned into text. */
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
