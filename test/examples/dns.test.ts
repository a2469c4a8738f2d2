import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runExample } from '../support/examples.ts';

/** A reply to `query` with one A record for each of `hosts`, which are last bytes in 192.0.2.0/24. */
function replyTo(query: Buffer, flags: number, hosts: number[] = []): Buffer {
  const records = hosts.map((host) => Buffer.of(0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 192, 0, 2, host));
  const reply = Buffer.concat([query, ...records]);
  reply.writeUInt16BE(0x8000 | flags, 2);
  reply.writeUInt16BE(hosts.length, 6);
  return reply;
}

/** A server on one port for TCP and UDP. Over TCP it always has three addresses. */
async function serve(host: string, overUDP: (query: Buffer) => Buffer[]): Promise<string> {
  const tcp = createServer((socket) =>
    socket.once('data', (framed) => {
      const reply = replyTo(framed.subarray(2), 0, [1, 2, 3]);
      socket.end(Buffer.concat([Buffer.of(0, reply.length), reply]));
    }),
  );
  const udp = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  onTestFinished(() => void [tcp.close(), udp.close()]);
  await once(tcp.listen(0, host), 'listening');
  const { port } = tcp.address();
  const bound = await once(udp.bind(port, host), 'listening').catch(() => undefined);
  // Another test has that port for UDP.
  if (bound === undefined) return serve(host, overUDP);
  udp.on('message', (query, from) => {
    for (const reply of overUDP(query)) udp.send(reply, from.port, from.address);
  });
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

describe('the DNS example', () => {
  it('asks again after silence, and passes over a reply to another query', async () => {
    let queries = 0;
    const server = await serve('127.0.0.1', (query) => {
      const stray = replyTo(query, 0, [66]);
      stray[0] ^= 1;
      return ++queries === 1 ? [] : [stray, replyTo(query, 0, [7])];
    });
    expect(await runExample('dns', server, 'host.test')).toMatchObject({ code: 0, stdout: '192.0.2.7\n' });
  });

  it.each(['127.0.0.1', '::1'])('goes to TCP when the reply from %s is cut', async (host) => {
    const server = await serve(host, (query) => [replyTo(query, 0x0200)]);
    const { stdout } = await runExample('dns', server, 'host.test');
    expect(stdout).toBe('192.0.2.1\n192.0.2.2\n192.0.2.3\n');
  });

  it("reports the server's error", async () => {
    const server = await serve('127.0.0.1', (query) => [replyTo(query, 3)]);
    expect(await runExample('dns', server, 'host.test')).toMatchObject({
      code: 1,
      stderr: 'dns: the server answered with error code 3\n',
    });
  });
});
