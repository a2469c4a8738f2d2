import * as polysock from 'polysock';
import { beforeEach, describe, expect, it } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { runExample } from '../../support/examples.ts';
import { describeLink } from '../../support/links.ts';
import { netSysctl } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

const handles = { ...polysock };

describeLink('ping sockets', () => {
  beforeEach(() => netSysctl('ipv4/ping_group_range', '0 65534'));

  describe.for([
    { version: 4, host: '127.0.0.1', address: '127.0.0.1', ipProtocol: 1, request: 8, reply: 0 },
    { version: 6, host: '::1', address: '[::1]', ipProtocol: 58, request: 128, reply: 129 },
  ])('over IPv$version', ({ version, host, address, ipProtocol, request, reply }) => {
    const Ping = handles[`PingV${version}ClientSocketHandle`];
    const Connected = handles[`ConnectedPingV${version}ClientSocketHandle`];
    const echo = (sequence: number) => Buffer.from([request, 0, 0, 0, 0, 0, 0, sequence, 1, 2, 3]);

    it('send the port as the identifier, and read the reply without an IP header', async () => {
      const wire = await open(handles[`RawV${version}ClientSocketHandle`], { ipProtocol });
      const socket = await open(Ping, { bind: `${address}:4660` });
      socket.protocol.ttl = 9;
      await socket.writeTo(host, echo(1));
      const { data, from } = await socket.readFrom();
      expect([data[0], ...data.subarray(4)]).toEqual([reply, 0x12, 0x34, 0, 1, 1, 2, 3]);
      expect([String(from), socket.local().port, socket.protocol.ttl]).toEqual([`${address}:0`, 4660, 9]);
      const sent = (await wire.read()).subarray(version === 4 ? 20 : 0);
      expect([sent[0], sent.readUInt16BE(4)]).toEqual([request, 4660]);
    });

    it('connect, connect again with the same identifier, and write batches', async () => {
      const socket = await open(Connected, { connect: host });
      const { port } = socket.local();
      await socket.connect(host);
      expect([String(socket.peer()), socket.local().port]).toEqual([`${address}:0`, port]);
      await socket.writeMany([echo(1), echo(2)]);
      expect([(await socket.read())[7], (await socket.read())[7]]).toEqual([1, 2]);
    });

    it('keep their peer when they are adopted', async () => {
      const socket = await open(Connected, { connect: host });
      const [left, right] = await polysock.socketPair(polysock.UNStreamClientSocketHandle, {
        receiveDescriptors: true,
      });
      await left.protocol.writeWithDescriptors('x', [socket.protocol.fd]);
      const [fd] = (await right.protocol.readWithDescriptors()).descriptors;
      await Promise.all([socket.close(), left.close(), right.close()]);
      const adopted = await open(Connected, { fd });
      expect(String(adopted.peer())).toBe(`${address}:0`);
      await adopted.write(echo(3));
      expect((await adopted.read())[7]).toBe(3);
    });

    it('refuse what is no echo request, and live on', async () => {
      const socket = await open(Connected, { connect: host });
      await expect(socket.write(Buffer.alloc(8, 3))).rejects.toMatchObject({ code: 'EINVAL' });
      await socket.write(echo(4));
      expect((await socket.read())[7]).toBe(4);
      await expect(Ping.open({ ipProtocol })).rejects.toThrow(/ipProtocol/);
    });

    it('name the sysctl that forbids them, and the example then takes a raw socket', async () => {
      netSysctl('ipv4/ping_group_range', '1 0');
      await expect(Ping.open()).rejects.toMatchObject({
        code: 'EACCES',
        message: expect.stringContaining('ping_group_range'),
      });
      expect(await runExample('ping', '-c', '1', '-W', '10', host)).toMatchObject({ code: 0 });
    });

    it('let the example run without CAP_NET_RAW', async () => {
      const source = `
        process.argv = ['node', '-c', '1', '-W', '10', '${host}'];
        await import('./build/examples/ping.js');`;
      const { stdout, stderr } = await runScript(source, { wrapper: ['setpriv', '--bounding-set=-net_raw'] });
      expect(stdout + stderr).toMatch(/^64 bytes from .*\n1 sent, 1 received\n$/);
    });
  });

  it('resolve a name that has no port', async () => {
    const socket = await open(polysock.ConnectedPingV4ClientSocketHandle, { connect: 'localhost' });
    expect(String(socket.peer())).toBe('127.0.0.1:0');
  });
});
