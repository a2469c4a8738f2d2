import { closeSync } from 'node:fs';
import {
  NetworkInterface,
  PacketSocketHandle,
  TapSocketHandle,
  TunSocketHandle,
  UDPv4ClientSocketHandle,
} from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { requireBinding } from '../../../src/engine/binding/binding.ts';
import { InterfaceRequest } from '../../../src/engine/binding/interface-request.ts';
import { open, owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { describeLink, ETHER_TYPE, frame, quietDevice, SOURCE } from '../../support/links.ts';
import { ip } from '../../support/namespace.ts';
import { isPending } from '../../support/waiting.ts';

const TUNSETIFF = 0x400454ca;

describeLink('TUN and TAP', () => {
  it('a TAP device exchanges frames with a packet socket', async () => {
    const tap = owned(await quietDevice());
    const { name } = tap.protocol.interface;
    const socket = await open(PacketSocketHandle, { interface: name, etherType: ETHER_TYPE });
    await tap.write(frame('in'));
    expect(await socket.read()).toEqual(frame('in'));
    await socket.writeTo(name, frame('out'));
    expect(await tap.read()).toEqual(frame('out'));
  });

  it('a TUN device exchanges packets with the IP stack', async () => {
    const tun = owned(await quietDevice(TunSocketHandle));
    ip(`address add 10.9.0.1/24 dev ${tun.protocol.interface}`);
    const udp = await open(UDPv4ClientSocketHandle, { bind: '10.9.0.1:7' });
    await udp.writeTo('10.9.0.2:7', 'echo');
    const packet = await tun.read();
    // Swapping the addresses leaves both checksums right.
    [packet[15], packet[19]] = [packet[19], packet[15]];
    await tun.write(packet);
    const { data, from } = await udp.readFrom();
    expect([String(data), String(from)]).toEqual(['echo', '10.9.0.2:7']);
    expect(tun.protocol.interface.hardwareAddress).toBeUndefined();
  });

  it('NetworkInterface sets what ip shows, and follows a rename', async () => {
    const tap = await open(TapSocketHandle, { interface: 'before0' });
    const link = new NetworkInterface('before0');
    ip('link set before0 name after0');
    expect([link.name, link.up, tap.protocol.interface.index]).toEqual(['after0', false, link.index]);
    Object.assign(link, { mtu: 1400, hardwareAddress: SOURCE, up: true });
    expect([link.mtu, String(link.hardwareAddress), link.up]).toEqual([1400, SOURCE, true]);
    expect(ip('link show after0')).toMatch(
      new RegExp(`^${link.index}: .*\\bUP\\b.* mtu 1400 .*${SOURCE}`, 's'),
    );
    await tap.close();
    expect(() => link.mtu).toThrow(/no interface/);
  });

  it('the queues of a device share its flows', async () => {
    const first = owned(await quietDevice(TunSocketHandle, { multiQueue: true }));
    const { name } = first.protocol.interface;
    const second = await open(TunSocketHandle, { interface: name });
    ip(`address add 10.9.0.1/24 dev ${name}`);
    const udp = await open(UDPv4ClientSocketHandle, { bind: '10.9.0.1:7' });
    for (let port = 1; port <= 64; port++) await udp.writeTo(`10.9.0.2:${port}`, 'flow');
    for (const queue of [first, second]) expect(String(await queue.read())).toMatch(/flow$/);
  });

  describe.for([
    ['TAP', TapSocketHandle],
    ['TUN', TunSocketHandle],
  ])('%s', ([kind, Handle]) => {
    it.for([true, false])(
      'attaches to a persistent device as it is (multi_queue: %s)',
      async (multiQueue) => {
        ip(`tuntap add kept0 mode ${kind.toLowerCase()} ${multiQueue ? 'multi_queue' : ''}`);
        onTestFinished(() => void ip('link delete kept0'));
        await expect(open(Handle, { interface: 'kept0', multiQueue: !multiQueue })).rejects.toThrow(
          `not a ${kind} device with multiQueue: ${!multiQueue}`,
        );
        const Other = Handle === TunSocketHandle ? TapSocketHandle : TunSocketHandle;
        await expect(open(Other, { interface: 'kept0' })).rejects.toThrow(/exists, and is not a/);
        expect((await open(Handle, { interface: 'kept0' })).protocol.multiQueue).toBe(multiQueue);
        await expect(open(Handle, { multiQueue: 1 })).rejects.toThrow(/"multiQueue"/);
      },
    );

    it.for([0, 0x5000])(
      'refuses to share a device whose first queue has extra headers (%s)',
      async (flags) => {
        const binding = requireBinding('test');
        const fd = binding.openTun();
        onTestFinished(() => void binding.close(fd));
        const request = new InterfaceRequest('shared0');
        request.short[0] = (Handle === TunSocketHandle ? 0x101 : 0x102) | flags;
        expect(binding.ioctl(fd, TUNSETIFF, request.bytes)).toBe(0);
        await expect(open(Handle, { interface: 'shared0' })).rejects.toMatchObject({ code: 'EPROTOTYPE' });
      },
    );

    it('going down rejects the read and later writes, each time', async () => {
      const device = owned(await quietDevice(Handle));
      const link = device.protocol.interface;
      const down = { code: 'ENETDOWN', message: expect.stringContaining(link.name) };
      for (let round = 0; round < 2; round++) {
        link.up = true;
        const read = device.read();
        expect(await isPending(read)).toBe(true);
        link.up = false;
        expect(await failure(read)).toMatchObject(down);
        expect(await failure(device.write(Buffer.alloc(20, 0x45)))).toMatchObject(down);
      }
    });

    it.for([true, false])('going away rejects the read and later writes (up: %s)', async (up) => {
      const device = owned(await quietDevice(Handle));
      const { name } = Object.assign(device.protocol.interface, { up });
      const read = failure(device.read());
      ip(`link delete ${name}`);
      const gone = { code: 'ENODEV', message: expect.stringContaining(name) };
      expect(await read).toMatchObject(gone);
      expect(await failure(device.write(frame('lost')))).toMatchObject(gone);
    });

    it('refuses to adopt a device that puts packet information before each frame', async () => {
      const binding = requireBinding('test');
      const fd = binding.openTun();
      const request = new InterfaceRequest('with-info0');
      request.short[0] = Handle === TunSocketHandle ? 1 : 2;
      expect(binding.ioctl(fd, TUNSETIFF, request.bytes)).toBe(0);
      binding.disown(fd);
      onTestFinished(() => closeSync(fd));
      await expect(open(Handle, { fd })).rejects.toMatchObject({ code: 'EPROTOTYPE' });
      await expect(open(Handle, { fd, interface: 'other0' })).rejects.toThrow(TypeError);
    });

    it('refuses a name that is taken or too long', async () => {
      await open(Handle, { interface: 'taken0' });
      await expect(open(Handle, { interface: 'taken0' })).rejects.toThrow(/EBUSY.*taken0|taken0.*EBUSY/);
      await expect(open(Handle, { interface: 'x'.repeat(16) })).rejects.toThrow(RangeError);
    });
  });
});
