import { execFileSync } from 'node:child_process';
import { ConnectedPacketSocketHandle, NetworkInterface, PacketSocketHandle } from 'polysock';
import { beforeAll, beforeEach, expect, it, type TestContext } from 'vitest';
import { open, owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { BROADCAST, describeLink, ETHER_TYPE, frame, quietDevice, SOURCE } from '../../support/links.ts';
import { createVethPair, ip, type VethPair } from '../../support/namespace.ts';
import { need } from '../../support/skipping.ts';
import { eventually } from '../../support/waiting.ts';

describeLink('packet sockets', () => {
  let veth: VethPair;
  let context: TestContext;
  beforeAll(async () => {
    veth = await createVethPair();
  });

  const on = ({ name }, options = {}) =>
    open(PacketSocketHandle, { interface: name, etherType: ETHER_TYPE, ...options });
  const openSender = () => open(ConnectedPacketSocketHandle, { interface: veth.a.name, etherType: 0 });
  beforeEach((test) => {
    context = test;
  });
  function tcpdump(...args: string[]): string {
    need('tcpdump', context);
    return execFileSync('tcpdump', ['-i', veth.b.name, ...args], { encoding: 'utf8', stdio: 'pipe' });
  }
  const everyType = () => ({ etherType: undefined, filter: tcpdump('-ddd', `ether src ${SOURCE}`) });

  it('tells whom each frame was for', async () => {
    const [sender, receiver] = [await openSender(), await on(veth.b)];
    const targets = {
      host: veth.b.mac,
      broadcast: BROADCAST,
      multicast: '01:00:5e:00:00:09',
      otherhost: '02:09:09:09:09:09',
    };
    for (const [packetType, to] of Object.entries(targets)) {
      await sender.write(frame('hello', to));
      const { data, from } = await receiver.readFrom();
      expect(data).toEqual(frame('hello', to));
      expect([String(from), from.packetType]).toEqual([`${SOURCE}%${veth.b.name}/0x88b5`, packetType]);
    }
  });

  it('sees outgoing frames, until ignoreOutgoing', async () => {
    const [sender, watcher] = [await openSender(), await on(veth.a, everyType())];
    await sender.write(frame('out'));
    expect((await watcher.readFrom()).from.packetType).toBe('outgoing');
    watcher.protocol.ignoreOutgoing = true;
    await sender.write(frame('ignored'));
    await (await on(veth.b)).writeTo(veth.b.name, frame('in'));
    expect(await watcher.read()).toEqual(frame('in'));
  });

  it('a cooked socket leaves the header to the kernel, and needs a destination', async () => {
    const options = { interface: veth.a.name, etherType: ETHER_TYPE, cooked: true };
    const [sender, receiver] = [await open(ConnectedPacketSocketHandle, options), await on(veth.b)];
    await expect(sender.write('lost')).rejects.toMatchObject({ code: 'EDESTADDRREQ' });
    await sender.connect(veth.b.mac);
    await sender.write('hi');
    expect((await receiver.read()).toString('hex')).toBe(
      `${veth.b.mac}${veth.a.mac}88b56869`.replaceAll(':', ''),
    );
  });

  it.for(['8100a005', '81000000', '88a8000781000009'])('restores the VLAN tags %s', async (tags) => {
    const [sender, receiver] = [await openSender(), await on(veth.b, everyType())];
    const sent = frame('tagged frame', BROADCAST, `${tags}88b5`);
    await sender.write(sent);
    expect(await receiver.read()).toEqual(sent);
  });

  it.for([
    ['promiscuous', 'promiscuity'],
    ['allMulticast', 'allmulti'],
  ])('%s holds until it is switched off or the socket closes', async ([mode, shown]) => {
    const handle = await on(veth.b);
    const count = () =>
      JSON.parse(execFileSync('ip', ['-d', '-j', 'link', 'show', veth.b.name], { encoding: 'utf8' }))[0][
        shown
      ];
    for (const value of [true, true, false, true]) {
      handle.protocol[mode] = value;
      expect([handle.protocol[mode], count()]).toEqual([value, Number(value)]);
    }
    await handle.close();
    expect(count()).toBe(0);
  });

  it('joins and leaves a multicast group', async () => {
    const { protocol } = await on(veth.b);
    const group = '01:00:5e:01:02:03';
    protocol.joinGroup(group);
    expect(ip(`maddress show dev ${veth.b.name}`)).toContain(group);
    protocol.leaveGroup(group);
    expect(ip(`maddress show dev ${veth.b.name}`)).not.toContain(group);
    expect(() => protocol.joinGroup(SOURCE)).toThrow(/not a multicast/);
  });

  it.for(['-ddd', '-dd'])('filters with what tcpdump %s prints, until detached', async (form) => {
    const [sender, receiver] = [await openSender(), await on(veth.b)];
    receiver.protocol.attachFilter(tcpdump(form, 'ether[14] = 0x79'));
    await sender.writeMany([frame('no'), frame('yes')]);
    expect(await receiver.read()).toEqual(frame('yes'));
    receiver.protocol.detachFilter();
    await sender.write(frame('no'));
    expect(await receiver.read()).toEqual(frame('no'));
  });

  it.for([
    ['a snapshot length', () => tcpdump('-ddd', '-s', '20', 'ether[14] != 0')],
    ['a computed length', () => '2, 48 0 0 14, 22 0 0 0'],
  ] as const)('a filter with %s does not cut frames', async ([, filter]) => {
    const [sender, receiver] = [await openSender(), await on(veth.b, { filter: filter() })];
    await sender.writeMany([frame('\0 refused'), frame('x'.repeat(1000))]);
    expect(await receiver.read()).toEqual(frame('x'.repeat(1000)));
  });

  it.for(['tcp port 80', '', '2 6 0 0 0', '1 6 0 256 0', '1 48 0 0 0'])(
    'refuses the filter "%s"',
    async (filter) => {
      await expect(on(veth.b, { filter })).rejects.toThrow(/filter/i);
    },
  );

  it('counts the instructions that it adds to a filter against the limit', async () => {
    const filter = [...Array(4095).fill([0, 0, 0, 1]), [0x16, 0, 0, 0]];
    await expect(on(veth.b, { filter })).rejects.toThrow(/filter\.length.*4093/);
  });

  it('follows an interface that is renamed', async () => {
    const tap = owned(await quietDevice());
    const link = tap.protocol.interface;
    const socket = await on(link);
    await tap.write(frame('old'));
    expect((await socket.readFrom()).from.interface).toBe(link.name);
    ip(`link set ${link.name} down`, `link set ${link.name} name renamed0`, 'link set renamed0 up');
    expect(await failure(socket.read())).toMatchObject({ code: 'ENETDOWN' });
    expect((await on(link)).local().interface).toBe('renamed0');
    await eventually(async () => {
      await tap.write(frame('new'));
      expect((await socket.readFrom()).from.interface).toBe('renamed0');
    });
  });

  it('delivers the frames that came before its interface went away', async () => {
    const tap = owned(await quietDevice());
    const { name, index } = tap.protocol.interface;
    const socket = await on({ name });
    socket.rcvbuf = 200_000;
    const sent = Array.from({ length: 150 }, (_, index) => frame(`frame ${index}`));
    await tap.writeMany(sent);
    tap.terminate();
    for (const expected of sent) expect(await socket.read()).toEqual(expected);
    expect(await failure(socket.read())).toMatchObject({ code: 'ENODEV' });
    expect(socket.local().interface).toBe(index);
  });

  it('a fanout group shares the frames', async () => {
    const members = [await on(veth.b), await on(veth.b)];
    for (const { protocol } of members) protocol.joinFanout(7, { mode: 'roundRobin' });
    await (await openSender()).writeMany([...'abcd'].map((letter) => frame(letter)));
    const shares = await Promise.all(
      members.map(async (member) =>
        [await member.read(), await member.read()].map((data) => data.subarray(14)).join(''),
      ),
    );
    expect(shares.sort()).toEqual(['ac', 'bd']);
  });

  it('ignoreOutgoing holds in a fanout group', async () => {
    const [sender, watcher] = [await openSender(), await on(veth.a, everyType())];
    watcher.protocol.ignoreOutgoing = true;
    watcher.protocol.joinFanout(8);
    await sender.write(frame('outgoing'));
    await (await on(veth.b)).writeTo(veth.b.name, frame('incoming'));
    expect(await watcher.read()).toEqual(frame('incoming'));
    const other = await on(veth.a, everyType());
    expect(() => other.protocol.joinFanout(8)).toThrow(/agree on .*ignoreOutgoing/);
  });

  it.for([true, false])('a fanout group refuses to change ignoreOutgoing from %s', async (ignoreOutgoing) => {
    const { protocol } = await on(veth.a, everyType());
    Object.assign(protocol, { ignoreOutgoing }).joinFanout(0);
    protocol.ignoreOutgoing = ignoreOutgoing;
    expect(() => Object.assign(protocol, { ignoreOutgoing: !ignoreOutgoing })).toThrow(/before joinFanout/);
    expect(protocol.ignoreOutgoing).toBe(ignoreOutgoing);
  });

  it('sums up what the kernel received and dropped', async () => {
    const [sender, receiver] = [await openSender(), await on(veth.b)];
    receiver.rcvbuf = 4096;
    await sender.writeMany(Array(500).fill(frame('x'.repeat(1000))));
    await eventually(() => expect(receiver.protocol.statistics.received).toBe(500));
    const { dropped } = receiver.protocol.statistics;
    expect(dropped).toBeGreaterThan(0);
    expect(receiver.protocol.kernelDropped).toBe(dropped);
    for (let left = 500 - dropped; left > 0; left--) await receiver.read();
    expect(receiver.tryRead()).toBeUndefined();
  });

  it('a frame over maxDatagramBytes is an error, not a shorter frame', async () => {
    const [sender, receiver] = [await openSender(), await on(veth.b, { maxDatagramBytes: 100 })];
    await sender.writeMany([frame('x'.repeat(87)), frame('x'.repeat(86))]);
    expect(await failure(receiver.read())).toMatchObject({ code: 'EMSGSIZE' });
    expect(await receiver.read()).toEqual(frame('x'.repeat(86)));
  });

  it('an unknown interface is named', async () => {
    const unknown = { code: 'ENODEV', message: expect.stringContaining('nosuch0') };
    await expect(on({ name: 'nosuch0' })).rejects.toMatchObject(unknown);
    await expect((await on(veth.a)).writeTo('nosuch0', frame('lost'))).rejects.toMatchObject(unknown);
    expect(() => new NetworkInterface('nosuch0')).toThrow(/nosuch0/);
  });

  it('an interface that goes down rejects the read, and works again once it is up', async () => {
    const { a, b, remove } = await createVethPair();
    const receiver = await on(b);
    const read = failure(receiver.read());
    ip(`link set ${b.name} down`);
    expect(await read).toMatchObject({ code: 'ENETDOWN', message: expect.stringContaining(b.name) });
    await expect(receiver.writeTo(b.name, frame('lost'))).rejects.toMatchObject({ code: 'ENETDOWN' });
    ip(`link set ${b.name} up`);
    const sender = await on(a);
    await eventually(async () => {
      await sender.writeTo(a.name, frame('back'));
      expect(receiver.tryRead()).toEqual(frame('back'));
    });
    remove();
  });

  it.for(['up', 'down'])('an interface that goes away while %s rejects the read', async (state) => {
    const { b, remove } = await createVethPair();
    const receiver = await on(b);
    if (state === 'down') {
      ip(`link set ${b.name} down`);
      expect(await failure(receiver.read())).toMatchObject({ code: 'ENETDOWN' });
    }
    const read = failure(receiver.read());
    remove();
    expect(await read).toMatchObject({ code: 'ENODEV' });
    expect(await failure(receiver.read())).toMatchObject({ code: 'ENODEV' });
    expect(receiver.state()).toBeTypeOf('object');
  });
});
