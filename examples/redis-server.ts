// A small server that redis-cli and redis-benchmark can drive, with PING, ECHO, GET, SET, INCR, DEL and QUIT.
// Usage: redis-server [host:port]
//
// Limits: 1,000 clients, each idle for at most 5 minutes; 1,024 words and 1 MiB in a command; 64 MiB of data.
// It has no passwords, expiry or saving. A client that pipelines must read its replies as it goes.

import { type Socket, serve, TCPServerSocketHandle } from 'polysock';
import { ProtocolError, readCommand, reply } from './redis-protocol.js';

const MAX_CLIENTS = 1000;
const IDLE_TIMEOUT_MS = 300_000;
const MAX_STORED_BYTES = 64 << 20;
/** An overhead that is charged for each key, so that many tiny entries also reach the limit. */
const ENTRY_BYTES = 100;

const store = new Map<string, string>();
let storedBytes = 0;

const costOf = (key: string, value?: string): number =>
  value === undefined ? 0 : ENTRY_BYTES + key.length + value.length;

function set(key: string, value: string, success: string): string {
  const total = storedBytes - costOf(key, store.get(key)) + costOf(key, value);
  if (total > MAX_STORED_BYTES) return reply.error('the store is full');
  storedBytes = total;
  store.set(key, value);
  return success;
}

function remove(key: string): boolean {
  storedBytes -= costOf(key, store.get(key));
  return store.delete(key);
}

function increment(key: string): string {
  const old = store.get(key) ?? '0';
  const value = /^-?\d{1,19}$/.test(old) ? BigInt(old) + 1n : undefined;
  if (value === undefined || value !== BigInt.asIntN(64, value))
    return reply.error('value is not an integer or out of range');
  return set(key, String(value), reply.integer(value));
}

function execute(name: string, args: string[]): string {
  const [first = '', second = ''] = args;
  if (name === 'DEL' && args.length > 0) return reply.integer(args.filter(remove).length);
  switch (`${name}/${args.length}`) {
    case 'PING/0':
      return reply.status('PONG');
    case 'PING/1':
    case 'ECHO/1':
      return reply.string(first);
    case 'GET/1':
      return reply.string(store.get(first));
    case 'SET/2':
      return set(first, second, reply.status('OK'));
    case 'INCR/1':
      return increment(first);
    default:
      return reply.error('unknown command, or wrong number of arguments');
  }
}

async function converse(
  client: Socket<'stream' | 'readable' | 'writable'>,
  { signal }: { signal: AbortSignal },
): Promise<void> {
  try {
    for (;;) {
      const words = await readCommand(client, signal);
      if (words === undefined) return;
      const name = words.shift()?.toUpperCase();
      if (name === 'QUIT') return await client.write(reply.status('OK'));
      // Waiting here is what keeps a client that never reads from filling our memory.
      if (name !== undefined) await client.write(Buffer.from(execute(name, words), 'latin1'));
    }
  } catch (error) {
    if (error instanceof ProtocolError) await client.write(reply.error(`Protocol error: ${error.message}`));
    else if (!signal.aborted) throw error;
  }
}

const bind = process.argv[2] ?? '127.0.0.1:6379';
await using listener = await TCPServerSocketHandle.open({
  bind,
  nodelay: true,
  idleTimeoutMs: IDLE_TIMEOUT_MS,
});
const stopping = new AbortController();
for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stopping.abort());
console.log(`Listening on ${listener.local()}`);
await serve(listener, converse, { signal: stopping.signal, maxClients: MAX_CLIENTS });
