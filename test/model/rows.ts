import { it } from 'vitest';
import type { AnyHandle } from '../support/cleanup.ts';
import type { DatagramRow } from '../support/datagram-pairs.ts';
import { connectedEnds } from '../support/stream-pairs.ts';
import { explore, UNTIMED } from './explore.ts';
import type { PairRow } from './pair-history.ts';
import { pairModel } from './pair-model.ts';
import { serverModel } from './server-model.ts';

const BROKEN = ['ECONNRESET', 'EPIPE'];

export const UNIX_STREAM = { ends: true, peerGone: BROKEN };
export const TCP_STREAM = { ...UNIX_STREAM, resets: true, losesOnReset: true };
/** A `net.Socket` whose descriptor cannot be asked. It also drops unread bytes when a write fails. */
export const BLIND = { resets: false, losesOnReset: true, blind: true };

/** Small buffers make writes wait without a flood. Setting them takes the binding and a descriptor. */
function narrowed(handle: AnyHandle): AnyHandle {
  try {
    handle.sndbuf = handle.rcvbuf = 100_000;
  } catch (error) {
    if (error.code !== 'ENOTSUP') throw error;
  }
  return handle;
}

/** `open` for a protocol of `stream-pairs.ts`. */
export const connecting = (kind) => async () => {
  const { client, accepted } = await connectedEnds(kind);
  // With Nagle, runs would spend their time on delayed acknowledgements.
  if (kind.can.tcp) client.protocol.nodelay = accepted.protocol.nodelay = true;
  return { handles: [client, accepted].map(narrowed) };
};

/** A row of the datagram suite, for the model. */
export function datagramRow(row: DatagramRow, traits: Partial<PairRow> = {}): PairRow {
  const { name, maxSize, ends, wrap, unwrap } = row;
  return {
    ...{ name, maxSize, ends, wrap, unwrap },
    minSize: row.empty ? 0 : 1,
    // Linux gives a socket 208 KiB by default.
    capacity: row.overflow === 'pushes back' ? undefined : 200_000,
    peerGone: ends ? BROKEN : ['ECONNREFUSED'],
    async open() {
      const { sender, receiver, to, from } = await row.open({});
      const handles = [sender, receiver];
      return row.connected ? { handles } : { handles, to: [to ?? receiver.local(), from ?? sender.local()] };
    },
    ...traits,
  };
}

export function modelEach(rows: readonly PairRow[]): void {
  for (const row of rows) it(row.name, UNTIMED, () => explore(pairModel(row)));
}

export function serverModelEach(kinds): void {
  for (const kind of kinds) it(kind.name, UNTIMED, () => explore(serverModel(kind), { runs: 10 }));
}
