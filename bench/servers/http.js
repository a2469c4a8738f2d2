// Usage: http.js <attached or own>
import { once } from 'node:events';
import { createServer } from 'node:http';

const server = createServer((_request, response) => response.end('hello'));
if (process.argv[2] === 'attached') {
  const { attachServer, TCPv4ServerSocketHandle } = await import('../polysock.js');
  await attachServer(await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' }), server);
} else {
  await once(server.listen(0, '127.0.0.1'), 'listening');
}
console.log(`port ${server.address().port}`);
