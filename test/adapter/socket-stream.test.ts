import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { toNodeStream } from 'polysock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { flood } from '../support/bytes.ts';
import { readText } from '../support/reading.ts';
import { connectedEnds, tcpV4, tlsStream, unixStream } from '../support/stream-pairs.ts';
import { until } from '../support/waiting.ts';

describe('node:http', () => {
  it.for([tcpV4, tlsStream])('sees the peer over $name, and drops it when it is idle', async (kind) => {
    const { client, accepted } = await connectedEnds(kind);
    const server = http.createServer({ keepAliveTimeout: 1 }, ({ socket }, response) =>
      response.end(`${socket.remoteFamily} ${socket.remoteAddress}:${socket.remotePort} ${socket.localPort}`),
    );
    server.emit('connection', toNodeStream(accepted));
    await client.write('GET / HTTP/1.1\r\nHost: test\r\n\r\n');
    const reply = await readText(client);
    expect(reply).toContain('Connection: keep-alive');
    expect(reply).toContain(`IPv4 ${client.local()} ${client.peer().port}`);
  });

  it('closes after its last response, though the client stays', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    const stream = toNodeStream(accepted);
    http.createServer((_request, response) => response.end()).emit('connection', stream);
    await Promise.all([client.write('GET / HTTP/1.0\r\n\r\n'), once(stream, 'close')]);
    expect(accepted.closed).toBe(true);
  });

  it('keeps a stream in the pool of an agent', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    http
      .createServer((request, response) => response.end(request.url))
      .emit('connection', toNodeStream(accepted));
    const agent = new http.Agent({ keepAlive: true, keepAliveMsecs: 5000, maxSockets: 1 });
    agent.createConnection = vi.fn(() => toNodeStream(client));
    onTestFinished(() => agent.destroy());
    for (const path of ['/a', '/b']) {
      const [response] = await once(http.get({ agent, path, host: '127.0.0.1' }), 'response');
      expect(await text(response)).toBe(path);
      await until(() => Object.keys(agent.freeSockets).length === 1);
    }
    expect(agent.createConnection).toHaveBeenCalledOnce();
    expect([client.protocol.keepalive, client.protocol.keepaliveDelaySeconds]).toEqual([true, 5]);
  });
});

describe('the members of net.Socket', () => {
  it('show no address and set nothing on a Unix socket', async () => {
    const stream = toNodeStream((await connectedEnds(unixStream)).client)
      .setNoDelay()
      .setKeepAlive(true);
    expect([stream.remoteAddress, stream.localPort, stream.address()]).toEqual([undefined, undefined, {}]);
  });

  it('keep an address that was asked for, and are harmless after the close', async () => {
    const { client } = await connectedEnds(tcpV4);
    const stream = toNodeStream(client).setNoDelay();
    expect([client.protocol.nodelay, stream.remotePort]).toEqual([true, client.peer().port]);
    await once(stream.destroy(), 'close');
    expect(stream.setNoDelay().setKeepAlive().setTimeout(1).unref().remoteAddress).toBe('127.0.0.1');
  });

  it('refuse a timeout that is no time', async () => {
    const stream = toNodeStream((await connectedEnds(tcpV4)).client);
    for (const wrong of [-1, Number.NaN, '5']) expect(() => stream.setTimeout(wrong)).toThrow(/milliseconds/);
  });

  it('count each piece of a long write, and each read, as traffic', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    const probe = setTimeout(() => {});
    const refresh = vi.spyOn(Object.getPrototypeOf(probe), 'refresh');
    onTestFinished(() => refresh.mockRestore());
    const refreshes = () => refresh.mock.contexts.filter((timer) => timer._idleTimeout === 654_321).length;
    const stream = toNodeStream(client).setTimeout(654_321);
    await Promise.all([once(stream, 'data'), accepted.write('x')]);
    expect(refreshes()).toBe(1);
    stream.write(flood());
    expect((await accepted.readExactly(flood().length)).equals(flood())).toBe(true);
    expect(refreshes()).toBeGreaterThan(256);
  });
});
