import type {
  ClientSocketHandle,
  MakeSocketPolicy,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
} from 'polysock';
import {
  FdEvent,
  type ReadyKind,
  SignalEvent,
  scheduler,
  TimerEvent,
  TimerEventProxy,
} from 'polysock/scheduler';
import { type Readable, typeOf, type Writable } from './support.js';

declare const socket: TCPv4ClientSocketHandle;
declare const server: TCPv4ServerSocketHandle;
declare const source: ClientSocketHandle<MakeSocketPolicy<[Readable]>>;
declare const sink: ClientSocketHandle<MakeSocketPolicy<[Writable]>>;
declare function nothing(): void;

export async function example() {
  using inbox = new FdEvent('inbox', socket, ['read'], () => console.log(socket.tryRead()));
  using limit = new TimerEvent('limit', () => scheduler.terminate(), scheduler.now() + 3_000_000_000n);
  await scheduler.process();
  typeOf(inbox.handle).is<TCPv4ClientSocketHandle>();
  typeOf(limit.deadlineNs).is<bigint | undefined>();
}

new FdEvent('both', socket, ['read', 'write'], (ready) => typeOf(ready).is<readonly ReadyKind[]>());
new FdEvent('out', sink, ['write'], nothing);
const reader = new FdEvent('in', source, ['read'], nothing);
// @ts-expect-error: a read-only handle cannot be watched for 'write'
new FdEvent('in', source, ['write'], nothing);
// @ts-expect-error: nor later
reader.kinds = ['write'];
// @ts-expect-error: nor a write-only one for 'read'
new FdEvent('out', sink, ['read'], nothing);
// @ts-expect-error: a hangup is reported, but not asked for
new FdEvent('in', socket, ['hangup'], nothing);
new FdEvent('server', server, ['read'], nothing);
// @ts-expect-error: a server is never written to
new FdEvent('server', server, ['write'], nothing);

// @ts-expect-error: a deadline is a bigint
new TimerEvent('limit', nothing, 3000);
// @ts-expect-error: there is no such signal
new SignalEvent('signal', 'SIGNOTHING', nothing);

const proxy = new TimerEventProxy<string>();
proxy.add(0n, 'id', (_time, id) => typeOf(id).is<string>());
// @ts-expect-error: the ids are strings
proxy.remove(1);
