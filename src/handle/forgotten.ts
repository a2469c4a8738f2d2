// Closes the sockets that were garbage-collected while they were still open.

import { escaped } from '../common/text.js';
import { setTimeout } from '../common/timers.js';
import type { Body } from './body.js';
import { Lease } from './lease.js';

/**
 * How long a new socket waits before it is registered. An object in a `FinalizationRegistry` can be freed
 * only by a major garbage collection, which is costly, so connections that close quickly are never
 * registered.
 */
const GRACE_MS = 20;

const forgotten = new FinalizationRegistry<Body>((body) => {
  if (body.closed) return;
  const { protocol, local } = body.state();
  const which = local ? `${protocol} at ${escaped(local)}` : protocol;
  process.emitWarning(`Closing a socket (${which}) that was garbage-collected without close() or release()`, {
    code: 'POLYSOCK_UNCLOSED',
  });
  const lease = new Lease(undefined);
  lease.setReferenced(false);
  body.close(lease).catch(() => {});
});

// The sockets that wait to be registered. A `Map` would keep closed ones alive in the hash tables that it has
// outgrown, until a major collection.
const unregistered: { readonly body: Body; readonly protocol: object }[] = [];
let scheduled = false;

function registerAll(): void {
  for (const { body, protocol } of unregistered.splice(0)) {
    forgotten.register(protocol, body, body);
    body.unregisteredIndex = -1;
  }
  scheduled = false;
}

/** Closes the socket once `protocol`, which all its handles and facets hold, is collected. */
export function closeWhenForgotten(protocol: object, body: Body): void {
  body.unregisteredIndex = unregistered.push({ body, protocol }) - 1;
  if (!scheduled) setTimeout(registerAll, GRACE_MS).unref();
  scheduled = true;
}

/** Stops watching a socket, because the program has closed it. */
export function noteClosed(body: Body): void {
  const place = body.unregisteredIndex;
  body.unregisteredIndex = -1;
  // The registry would hold a closed body until two major collections have passed.
  if (place < 0) forgotten.unregister(body);
  const last = place < 0 ? undefined : unregistered.pop();
  if (last === undefined || last.body === body) return;
  unregistered[place] = last;
  last.body.unregisteredIndex = place;
}

/**
 * Makes an error safe for a body to keep. Until its `stack` is first read, V8 holds on to the `this` of every
 * call in it. If one of those is a handle, the socket could never be garbage-collected.
 */
export function withStackRendered(error: Error): Error {
  void error.stack;
  if (error.cause instanceof Error) void error.cause.stack;
  return error;
}
