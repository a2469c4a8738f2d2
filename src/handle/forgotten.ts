// Closes the sockets that a program has lost all hold of.

import { escaped } from '../common/text.js';
import { setTimeout } from '../common/timers.js';
import type { Body } from './body.js';
import { Lease } from './lease.js';

/** What is registered outlives every minor collection, so short connections are spared it. */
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

// Not a Map, whose outgrown tables would keep closed sockets alive until a major collection.
const young: { readonly body: Body; readonly protocol: object }[] = [];
let scheduled = false;

function registerYoung(): void {
  for (const { body, protocol } of young.splice(0)) {
    forgotten.register(protocol, body, body);
    body.placeAmongYoung = -1;
  }
  scheduled = false;
}

/** Closes the socket once `protocol`, which all its handles and facets hold, is collected. */
export function closeWhenForgotten(protocol: object, body: Body): void {
  body.placeAmongYoung = young.push({ body, protocol }) - 1;
  if (!scheduled) setTimeout(registerYoung, GRACE_MS).unref();
  scheduled = true;
}

export function noteClosed(body: Body): void {
  const place = body.placeAmongYoung;
  body.placeAmongYoung = -1;
  // The registry would hold a closed body until two major collections have passed.
  if (place < 0) forgotten.unregister(body);
  const last = place < 0 ? undefined : young.pop();
  if (last === undefined || last.body === body) return;
  young[place] = last;
  last.body.placeAmongYoung = place;
}

/**
 * Makes an error fit for a body to keep. Until its stack is first read, an error holds the receiver of
 * each call in it. One may be a handle, which could then never be collected.
 */
export function withoutReceivers(error: Error): Error {
  void error.stack;
  if (error.cause instanceof Error) void error.cause.stack;
  return error;
}
