// Usage: proxy.js <relay or pipe> <target port>
import { once } from 'node:events';
import net from 'node:net';

const HOST = '127.0.0.1';
const [kind, port] = process.argv.slice(2);

if (kind === 'relay') {
  const { relay, serve, TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } = await import('../polysock.js');
  const listener = await TCPv4ServerSocketHandle.open({ bind: `${HOST}:0` });
  console.log(`port ${listener.local().port}`);
  // iperf3 ends a test by resetting its connections.
  await serve(
    listener,
    async (client) => relay(client, await TCPv4ClientSocketHandle.open({ connect: `${HOST}:${port}` })),
    { onError() {} },
  );
} else {
  const server = net.createServer({ allowHalfOpen: true }, (client) => {
    const target = net.connect({ host: HOST, port: Number(port), allowHalfOpen: true });
    client.on('error', () => target.destroy()).pipe(target);
    target.on('error', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, HOST), 'listening');
  console.log(`port ${server.address().port}`);
}
