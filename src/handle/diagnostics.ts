// Tracing tools cannot see native sockets, so what becomes of each is published on `diagnostics_channel`.

import { lazily } from '../common/builtins.js';
import type { Body } from './body.js';

const channels = lazily(() => {
  const { channel } = process.getBuiltinModule('node:diagnostics_channel');
  return {
    open: channel('polysock:open'),
    accept: channel('polysock:accept'),
    close: channel('polysock:close'),
    error: channel('polysock:error'),
  };
});

const ids = new WeakMap<Body, number>();
let lastId = 0;

function idOf(body: Body): number {
  if (!ids.has(body)) ids.set(body, ++lastId);
  return ids.get(body) as number;
}

/** Does no work unless someone listens. */
export function publish(
  event: 'open' | 'accept' | 'close' | 'error',
  body: Body,
  error?: unknown,
  listener?: Body,
): void {
  const channel = channels()[event];
  if (!channel.hasSubscribers) return;
  channel.publish({
    id: idOf(body),
    state: body.state(),
    ...(error !== undefined && { error }),
    ...(listener && { listenerId: idOf(listener) }),
  });
}
