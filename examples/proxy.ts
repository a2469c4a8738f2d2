// Forwards connections, passing on half-closes, resets and backpressure. Ctrl-C resets those that are open.
// Usage: proxy <listen> <target>, where each is host:port, /path or @abstract

import type { Listener, Socket } from 'polysock';
import {
  relay,
  serve,
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';

const CONNECT_TIMEOUT_MS = 5000;

const isUnix = (address: string): boolean => /^[/@]/.test(address);

function listen(bind: string): Promise<Listener<'stream' | 'readable' | 'writable'>> {
  return (isUnix(bind) ? UNStreamServerSocketHandle : TCPServerSocketHandle).open({ bind });
}

function dial(connect: string): Promise<Socket<'stream' | 'readable' | 'writable'>> {
  const signal = AbortSignal.timeout(CONNECT_TIMEOUT_MS);
  return (isUnix(connect) ? UNStreamClientSocketHandle : TCPClientSocketHandle).open({ connect, signal });
}

const [bind, target] = process.argv.slice(2);
if (bind === undefined || target === undefined) {
  console.error('Usage: proxy <listen> <target>');
  process.exit(2);
}
const stopping = new AbortController();
process.once('SIGINT', () => stopping.abort());
const listener = await listen(bind);
console.log(`Listening on ${listener.state().local}`);
await serve(listener, async (client, { signal }) => relay(client, await dial(target), { signal }), {
  signal: stopping.signal,
  onError: (error) => stopping.signal.aborted || console.error(`proxy: ${error}`),
});
