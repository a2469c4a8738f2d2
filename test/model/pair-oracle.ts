// Judges the history of two ends against docs/reference/handles.md.
import { SocketError } from 'polysock';
import { demand, wasCancelled } from './explore.ts';
import { type EndCall, type EndHistory, NEVER, type PairRow } from './pair-history.ts';

const CLOSED = 'ERR_SOCKET_CLOSED';
const INTACT = 'no byte is lost, repeated or reordered';

const sizeOf = (items: readonly Buffer[] = []) => items.reduce((sum, item) => sum + item.length, 0);
const startsWith = (whole: Buffer, part: Buffer) => whole.subarray(0, part.length).equals(part);
const succeeded = (call: EndCall) => call.settledAt !== undefined && call.error === undefined;
const named = (call: EndCall) => `${call.label} at ${call.calledAt}`;

/** How what was read compares with what was written. `excess` is all of it, plus part of a write that failed. */
type Delivery = 'wrong' | 'partial' | 'complete' | 'excess';

function streamDelivery(from: EndHistory, to: EndHistory): Delivery {
  const writes = from.of('write').filter(({ items }) => sizeOf(items) > 0);
  const written = Buffer.concat(writes.filter(succeeded).flatMap(({ items }) => items ?? []));
  const received = Buffer.concat(to.received);
  if (startsWith(written, received)) return received.length === written.length ? 'complete' : 'partial';
  if (!startsWith(received, written)) return 'wrong';
  const excess = received.subarray(written.length);
  const failed = writes.slice(writes.findLastIndex(succeeded) + 1).filter((call) => !call.stillborn);
  return failed.some(({ items = [] }) => startsWith(Buffer.concat(items), excess)) ? 'excess' : 'wrong';
}

/** The fewest and the most datagrams that a write can have sent. */
function sentRange(row: PairRow, from: EndHistory, call: EndCall): [number, number] {
  const { error, items = [] } = call;
  if (error === undefined) return [items.length, items.length];
  if (call.stillborn || call.calledAt > from.closedAt) return [0, 0];
  const interrupted = error.code === CLOSED || (row.framed && error.code !== 'EMSGSIZE');
  if (interrupted) return [0, items.length];
  return wasCancelled(call) ? [0, Math.max(0, items.length - 1)] : [error.written ?? 0, error.written ?? 0];
}

export function datagramDelivery(row: PairRow, from: EndHistory, to: EndHistory): Delivery {
  const { received } = to;
  /** Each count of datagrams that the writes so far can account for. */
  let counts = new Set([0]);
  let partial = false;
  for (const call of from.of('write')) {
    const [fewest, most] = sentRange(row, from, call);
    const next = new Set<number>();
    for (const start of counts) {
      for (let sent = 0; sent <= most; sent++) {
        if (sent >= fewest) next.add(start + sent);
        partial ||= start + sent === received.length;
        if (!call.items?.[sent] || !received[start + sent]?.equals(call.items[sent])) break;
      }
    }
    counts = next;
  }
  return counts.has(received.length) ? 'complete' : partial ? 'partial' : 'wrong';
}

/** The writes that had something to send, and were not refused out of hand. */
function sendsOf(row: PairRow, end: EndHistory): EndCall[] {
  return end.of('write').filter(({ stillborn, calledAt, share, items = [] }) => {
    const inTime = calledAt < Math.min(end.shutAt, end.closedAt, share.releasedAt);
    return inTime && !stillborn && (row.maxSize ? items.length : sizeOf(items)) > 0;
  });
}

/** Whether the kernel may have reset the connection before all that `from` wrote was read. */
export function mayLose(row: PairRow, from: EndHistory, to: EndHistory): boolean {
  if (row.failsAsOne && to.of('write').some(({ error }) => row.peerGone.includes(error?.code))) return true;
  if (!row.losesOnReset) return false;
  const late = (call: EndCall) => call.calledAt > from.closedAt;
  return from.terminatedAt < NEVER || sendsOf(row, to).some(late);
}

function checkDelivery(row: PairRow, from: EndHistory, to: EndHistory, readToEnd: boolean): void {
  const delivery = row.maxSize ? datagramDelivery(row, from, to) : streamDelivery(from, to);
  demand(delivery !== 'wrong', INTACT, 'what was read is not what was written');
  const broke = Math.min(from.terminatedAt, to.closedAt) < NEVER;
  demand(delivery !== 'excess' || broke, INTACT, 'a failed write was sent, and the socket went on');
  if (readToEnd && !mayLose(row, from, to))
    demand(delivery !== 'partial', 'a graceful end delivers everything', 'some of it never came');

  const reads = to.of('read');
  const end = reads.find(({ value, error }) => value === null || error?.code === 'ERR_UNEXPECTED_EOF');
  if (end === undefined || (row.framed && end.error && !row.resets)) return;
  const rule = 'a clean end is a true one';
  const endedAt = Math.min(from.shutAt, from.closedAt, from.terminatedAt);
  demand(row.ends && endedAt < (end.settledAt as number), rule, `${named(end)} came before the peer's end`);
  if (row.resets) demand(endedAt < from.terminatedAt, rule, `${named(end)} hides a reset`);
  const last = reads.findIndex(({ value }) => value === null);
  if (last < 0) return;
  demand(delivery !== 'partial' || (row.blind && mayLose(row, from, to)), rule, `${named(end)} hides a loss`);
  demand(delivery !== 'excess' || !row.resets, rule, `${named(end)} follows half a write`);
  demand(!reads.slice(last).some(({ value, exactly }) => value && exactly !== 0), rule, 'data came after it');
}

/** Checks each read against what it asked for. `rest` is what it and later reads gave. */
function checkShapes(row: PairRow, end: EndHistory): void {
  const { received } = end;
  const bytes = Buffer.concat(row.maxSize ? [] : received);
  let position = 0;
  for (const call of end.of('read')) {
    const { value, error, limit = NEVER, exactly, delimiter } = call;
    const fits = (holds: unknown) => demand(holds, 'a read gives what it was asked for', named(call));
    const rest = bytes.subarray(position);
    if (error?.code === 'EMSGSIZE') {
      if (row.maxSize) fits(limit < NEVER && (received[position]?.length ?? NEVER) > limit);
      else fits(delimiter && !rest.subarray(0, limit).includes(delimiter));
    } else if (error?.code === 'ERR_UNEXPECTED_EOF' && !row.framed) {
      fits(delimiter ? !rest.includes(delimiter) : rest.length < (exactly ?? 0));
    } else if (Array.isArray(value)) {
      fits(value.length > 0);
      position += value.length;
    } else if (value instanceof Buffer) {
      fits(value.length <= limit);
      if (exactly !== undefined) fits(value.length === exactly);
      else if (!row.maxSize) fits(value.length > 0);
      if (delimiter) fits(value.indexOf(delimiter) === value.length - delimiter.length);
      position += row.maxSize ? 1 : value.length;
    }
  }
}

function mayReject(row: PairRow, end: EndHistory, peer: EndHistory, call: EndCall): boolean {
  const { kind, error, items = [], calledAt, share } = call;
  const before = (...times: number[]) => Math.min(...times) < (call.settledAt as number);
  if (wasCancelled(call)) return true;
  if (!(error instanceof SocketError) || kind === 'close') return false;
  if (error.code === CLOSED) {
    // Writes that were called in time outlive a close and a release.
    const sends = kind === 'write' || (kind === 'shutdown' && !call.signal && calledAt < end.shutAt);
    const closedAt = Math.min(end.closedAt, share.releasedAt);
    return before(end.terminatedAt) || (sends ? closedAt < calledAt : before(closedAt));
  }
  if (error.code === 'EMSGSIZE')
    return kind === 'read' || items.some((item) => item.length > (row.maxSize ?? NEVER));
  if (error.code === 'ERR_UNEXPECTED_EOF')
    return kind === 'read' || (!!row.framed && before(peer.terminatedAt));
  if (error.code === 'EPIPE' && kind === 'write' && end.shutAt < calledAt) return true;
  if (!row.peerGone.includes(error.code)) return false;
  // A peer that closes gracefully, and is sent nothing, causes no error.
  return (
    before(peer.terminatedAt) ||
    (before(peer.closedAt) && (kind !== 'read' || !!row.sharesDevice || sendsOf(row, end).length > 0))
  );
}

function mustReject(row: PairRow, end: EndHistory, call: EndCall): boolean {
  const { kind, calledAt, items = [] } = call;
  if (kind === 'close') return false;
  if (call.stillborn || Math.min(end.closedAt, call.share.releasedAt) < calledAt) return true;
  const tooLarge = items.some((item) => item.length > (row.maxSize ?? NEVER));
  return kind === 'write' && (end.shutAt < calledAt || tooLarge);
}

/** `readToEnd` says of each end whether it stayed open, and read all that came. */
export function judge(row: PairRow, ends: readonly EndHistory[], readToEnd: readonly boolean[]): void {
  for (const [index, end] of ends.entries()) {
    const peer = ends[1 - index];
    for (const call of end.calls) {
      const { error } = call;
      if (error === undefined) demand(!mustReject(row, end, call), 'a refused call rejects', named(call));
      else demand(mayReject(row, end, peer, call), 'errors have a cause', `${named(call)}: ${error.message}`);
    }
    checkDelivery(row, peer, end, readToEnd[index]);
    checkShapes(row, end);
  }
}
