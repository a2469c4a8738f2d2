// Forwards connections, passing on half-closes, resets and backpressure. Ctrl-C resets those that are open.
// Usage: proxy <listen> <target>, where each is host:port, /path or @abstract

import { setMaxListeners } from 'node:events';
import type { Listener, Socket } from 'polysock';
import {
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';

type Stream = Socket<'stream' | 'readable' | 'writable'>;

const CONNECT_TIMEOUT_MS = 5000;

const isUnix = (address: string): boolean => /^[/@]/.test(address);

function listen(bind: string): Promise<Listener<'stream' | 'readable' | 'writable'>> {
  return (isUnix(bind) ? UNStreamServerSocketHandle : TCPServerSocketHandle).open({ bind });
}

function dial(connect: string): Promise<Stream> {
  const signal = AbortSignal.timeout(CONNECT_TIMEOUT_MS);
  return (isUnix(connect) ? UNStreamClientSocketHandle : TCPClientSocketHandle).open({ connect, signal });
}

async function copy(from: Stream, to: Stream): Promise<void> {
  for await (const chunk of from) await to.write(chunk);
  // The loop also ends when `from` is closed on our side, and a cut stream must not look whole.
  if (from.eof()) await to.shutdownWrite();
  else to.terminate();
}

async function relay(client: Stream, target: string, stop: AbortSignal): Promise<void> {
  let upstream: Stream | undefined;
  const reset = (): void => {
    client.terminate();
    upstream?.terminate();
  };
  stop.addEventListener('abort', reset);
  try {
    upstream = await dial(target);
    await Promise.all([copy(client, upstream), copy(upstream, client)]);
    await Promise.all([client.close(), upstream.close()]);
  } catch (error) {
    if (!stop.aborted) console.error(`proxy: ${error instanceof Error ? error.message : error}`);
    reset();
  } finally {
    stop.removeEventListener('abort', reset);
  }
}

const [bind, target] = process.argv.slice(2);
if (bind === undefined || target === undefined) {
  console.error('Usage: proxy <listen> <target>');
  process.exit(2);
}
const stopping = new AbortController();
setMaxListeners(0, stopping.signal);
await using server = await listen(bind);
process.once('SIGINT', () => {
  stopping.abort();
  server.terminate();
});
console.log(`Listening on ${server.state().local}`);
for await (const client of server) void relay(client, target, stopping.signal);
