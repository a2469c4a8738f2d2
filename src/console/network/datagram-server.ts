import { checkBoolean, checkInteger } from '../../common/arguments.js';
import { nextTurn } from '../../common/timers.js';
import type { Socket } from '../../index.js';
import {
  checkSocketCast,
  type Datagram,
  INetAddressingPolicy,
  INetSocketAddress,
  makeSocketPolicy,
  type SocketAddress,
  UDPv4ClientSocketHandle,
} from '../../index.js';
import { Executor } from '../executor.js';
import { allOrNothing } from '../language/reader.js';
import { readScript } from '../language/script.js';
import { admits, isLocal } from './admission.js';
import { ConsoleClient } from './client.js';
import { isBinary, isHttp } from './first-line.js';
import { type Endpoint, type ServerOptions, sharedOptions } from './options.js';
import { Reply } from './reply.js';
import { type ConsoleServer, closeSoon, handleOf, serverOn, whileOpen } from './server.js';
import { runEach } from './statements.js';
import { delay, withTimeout } from './timeouts.js';

/** The options of `serveDatagramConsole`. */
export type DatagramConsoleOptions = Endpoint<Socket<'datagram' | 'unconnected' | 'readable' | 'writable'>> &
  ServerOptions & {
    /** Where replies go: `'sender'` (the default), `'nowhere'`, or an address. */
    readonly replyTo?: SocketAddress | string | undefined;
    /** Whether a datagram that produces no output is answered with a NUL byte. The default is `true`. */
    readonly emptyReplies?: boolean | undefined;
    /**
     * Decides whether to run a datagram from another host. Without it, they are all ignored. Loopback and
     * Unix peers are always admitted. A source address can be forged.
     */
    readonly authorize?: ((peer: SocketAddress) => boolean | Promise<boolean>) | undefined;
    /** The size at which a reply is cut, and ends with an error that says so. The default is 65,507. */
    readonly maxReplyBytes?: number | undefined;
  };

const MAX_UDP_BYTES = 65_507;
/** How long a reply may wait. A Unix peer that does not read would otherwise hold up everyone's replies. */
const SEND_TIMEOUT_MS = 250;
/** The part of `maxClients` that one sender may use, so that its hanging command cannot lock others out. */
const SENDER_SHARE = 1 / 2;

/** Checks the reply address at the start, because a reply that fails later is not reported. */
function checkReplyTo(
  replyTo: SocketAddress | string,
  handle: Socket<'datagram' | 'unconnected' | 'readable' | 'writable'> | undefined,
): void {
  if (typeof replyTo !== 'string' || replyTo === 'sender' || replyTo === 'nowhere') return;
  if (handle === undefined || checkSocketCast(handle, makeSocketPolicy(INetAddressingPolicy)))
    INetSocketAddress.parse(replyTo);
}

/**
 * Serves a console on a loopback UDP port, or on a bound datagram handle. Each datagram holds complete
 * statements, starts at the root and gets one reply. `exit` ends only that datagram.
 */
export async function serveDatagramConsole(options: DatagramConsoleOptions): Promise<ConsoleServer> {
  const { replyTo = 'sender', emptyReplies = true, maxReplyBytes = MAX_UDP_BYTES, ...rest } = options;
  const { root, authorize, authorizeTimeoutMs, maxClients, maxStatementLength, strict } = sharedOptions(
    rest,
    'serveDatagramConsole',
  );
  checkBoolean('emptyReplies', emptyReplies);
  checkInteger('maxReplyBytes', maxReplyBytes, 1);
  checkReplyTo(replyTo, options.handle);
  const socket = await handleOf<Socket<'datagram' | 'unconnected' | 'readable' | 'writable'>>(
    options,
    (bind) => UDPv4ClientSocketHandle.open({ bind }),
  );
  const clients = new Set<ConsoleClient>();
  /** Each sender's datagrams run one after another, while those of different senders run concurrently. */
  const senders = new Map<string, { last: Promise<void>; waiting: number }>();
  let waiting = 0;
  let sending = 0;

  async function send(sender: SocketAddress, text: string): Promise<void> {
    if (replyTo === 'nowhere' || (text === '' && !emptyReplies)) return;
    const to = replyTo === 'sender' ? sender : replyTo;
    sending++;
    await withTimeout(SEND_TIMEOUT_MS, (signal) => socket.writeTo(to, text || '\0', { signal })).catch(
      () => {},
    );
    sending--;
  }

  async function answer({ data, from }: Datagram): Promise<void> {
    if (!isLocal(from) && !(await admits(() => authorize?.(from) ?? false, authorizeTimeoutMs))) return;
    const text = new TextDecoder().decode(data);
    if (socket.closed || isBinary(data) || isHttp(text)) return;
    const reply = new Reply(maxReplyBytes);
    const write = (more: string): void => reply.add(more);
    const client = new ConsoleClient(from, write);
    clients.add(client);
    const warn = (message: string): void => write(`warning: ${message}\n`);
    const items = allOrNothing([...readScript(data, undefined, maxStatementLength)], strict);
    await runEach(new Executor({ root, client, write, warn, strict }), items, {
      get closed() {
        return client.closed;
      },
      report: ({ message }) => write(`error: ${message}\n`),
    });
    clients.delete(client);
    client.leave();
    await send(from, reply.toString());
  }

  void whileOpen(socket, async () => {
    const datagram = await socket.readFrom();
    const { from } = datagram;
    // A stranger gets no answer, since its address may be forged.
    if (!isLocal(from) && authorize === undefined) return;
    const key = String(from);
    const sender = senders.get(key) ?? { last: Promise.resolve(), waiting: 0 };
    const isFull = (): boolean => waiting >= maxClients || sender.waiting >= maxClients * SENDER_SHARE;
    // A burst is read faster than even quick commands are answered. Before refusing a datagram, let the
    // commands run and the pending replies go out, which may make room.
    if (isFull()) await new Promise<void>(nextTurn);
    while (isFull() && sending > 0) await delay(1);
    if (isFull()) {
      if (isLocal(from)) await send(from, `error: too many datagrams are waiting (limit ${maxClients})\n`);
      return;
    }
    senders.set(key, sender);
    waiting++;
    sender.waiting++;
    sender.last = sender.last.then(async () => {
      await answer(datagram).catch(() => {});
      waiting--;
      if (--sender.waiting === 0) senders.delete(key);
    });
  });

  return serverOn(
    socket,
    () => [...clients],
    () => {
      for (const client of clients) client.leave();
      clients.clear();
      return closeSoon(socket);
    },
  );
}
