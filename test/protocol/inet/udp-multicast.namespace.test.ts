import {
  AddressError,
  SocketError,
  UDPClientSocketHandle,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
} from 'polysock';
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { hostAndPort } from '../../support/addresses.ts';
import { noBinding } from '../../support/binding.ts';
import { open as openHandle } from '../../support/cleanup.ts';
import { thrown } from '../../support/failures.ts';
import { createVethPair, describeInNamespace, ip, type VethPair } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

const v4 = {
  family: 'v4',
  any: '0.0.0.0',
  groups: ['239.1.1.1', '239.1.1.2'],
  specific: '232.1.1.1',
  alien: 'ff15::1',
};
const v6 = {
  family: 'v6',
  any: '::',
  groups: ['ff15::1', 'ff15::2'],
  specific: 'ff35::8000:1',
  alien: '239.1.1.1',
};
const kinds = [
  { name: 'UDPv4', Handle: UDPv4ClientSocketHandle, ...v4 },
  { name: 'UDPv6', Handle: UDPv6ClientSocketHandle, ...v6 },
  { name: 'UDP over IPv4', Handle: UDPClientSocketHandle, ...v4, alien: undefined },
  { name: 'UDP over IPv6', Handle: UDPClientSocketHandle, ...v6, alien: undefined },
].flatMap((kind) => ['node', 'native'].map((engine) => ({ ...kind, engine })));

const PORT = 5000;
const at = (host: string, port = PORT) => hostAndPort(host, port);
const next = async (handle) => String(await handle.read());

describeInNamespace('multicast', () => {
  let veth: VethPair;
  let other: VethPair;
  beforeAll(async () => {
    veth = await createVethPair();
    other = await createVethPair();
  });

  describe.for(kinds)('$name on the $engine engine', (kind) => {
    const { Handle, engine, family, any, specific, alien } = kind;
    const [group, secondGroup] = kind.groups;
    const open = (Handle, options = {}) => openHandle(Handle, { engine, ...options });
    beforeEach(({ skip }) => {
      if (engine === 'native' && noBinding) skip(noBinding);
    });

    /** Sends from one end of a pair. What `b` receives has crossed the link. */
    async function openSender(end = veth.a, host = end[family]) {
      const sender = await open(Handle, { bind: at(host, 0) });
      sender.protocol.multicastInterface = end.name;
      sender.protocol.multicastLoop = false;
      return sender;
    }

    async function openMember(joined: string, options: object = { interface: veth.b.name }, host = any) {
      const member = await open(Handle, { bind: at(host), reuseAddress: true });
      member.protocol.joinGroup(joined, options);
      return member;
    }

    /** A unicast sent now is the next thing read, so nothing came before it. */
    async function expectNothing(member, sender) {
      await sender.writeTo(at(veth.b[family]), 'marker');
      expect(await next(member)).toBe('marker');
    }

    it('receives a group from joining until leaving', async () => {
      const sender = await openSender();
      const member = await open(Handle, { bind: at(any) });
      await sender.writeTo(at(group), 'too early');
      await expectNothing(member, sender);

      member.protocol.joinGroup(group, { interface: veth.b.name });
      await sender.writeTo(at(group), 'joined');
      const { data, from } = await member.readFrom();
      expect([String(data), String(from)]).toEqual(['joined', String(sender.local())]);

      member.protocol.leaveGroup(group, { interface: veth.b.name });
      await sender.writeTo(at(group), 'too late');
      await expectNothing(member, sender);
    });

    it('every member gets a copy', async () => {
      const members = [await openMember(group), await openMember(group)];
      await (await openSender()).writeTo(at(group), 'to all');
      expect(await Promise.all(members.map(next))).toEqual(['to all', 'to all']);
    });

    it('applies joins, leaves and options that precede the bind', async () => {
      const member = await open(Handle);
      member.protocol.joinGroup(group, { interface: other.b.name });
      member.protocol.joinGroup(secondGroup, { interface: other.b.name });
      member.protocol.leaveGroup(secondGroup, { interface: other.b.name });
      await member.bind(at(any));

      const sender = await open(Handle);
      sender.protocol.multicastInterface = other.a.name;
      await sender.writeTo(at(secondGroup), 'left');
      await sender.writeTo(at(group), 'joined');
      expect(await next(member)).toBe('joined');
    });

    it('multicastInterface picks the link', async () => {
      const member = await openMember(group);
      member.protocol.joinGroup(group, { interface: other.b.name });
      const sender = await open(Handle, { bind: at(any, 0) });
      for (const { a } of [other, veth]) {
        sender.protocol.multicastInterface = a.name;
        expect(sender.protocol.multicastInterface).toBe(a.name);
        await sender.writeTo(at(group), 'hello');
        expect(String((await member.readFrom()).from.address)).toBe(a[family]);
      }
    });

    it('a join holds for its interface alone', async () => {
      const member = await openMember(group, { interface: other.b.name });
      await (await openSender(veth.a)).writeTo(at(group), 'wrong link');
      await (await openSender(other.a)).writeTo(at(group), 'right link');
      expect(await next(member)).toBe('right link');
    });

    it('multicastLoop decides whether the sending interface gets a copy', async () => {
      const member = await openMember(group, { interface: veth.a.name });
      const sender = await openSender();
      await sender.writeTo(at(group), 'not looped');
      sender.protocol.multicastLoop = true;
      await sender.writeTo(at(group), 'looped');
      expect(await next(member)).toBe('looped');
    });

    it('a multicastTtl of 0 stays off the link', async () => {
      // Linux honours 0 only when it loops the datagram back to a member.
      const member = await openMember(group, { interface: veth.a.name });
      member.protocol.joinGroup(group, { interface: veth.b.name });
      const sender = await openSender();
      sender.protocol.multicastLoop = true;
      for (const ttl of [0, 1]) {
        sender.protocol.multicastTtl = ttl;
        await sender.writeTo(at(group), `ttl ${ttl}`);
      }
      expect([await next(member), await next(member), await next(member)]).toEqual([
        'ttl 0',
        'ttl 1',
        'ttl 1',
      ]);
    });

    it('a source-specific join hears that source alone', async () => {
      const membership = { interface: veth.b.name, source: veth.a[family] };
      const member = await openMember(specific, membership);
      const [wanted, unwanted] = [await openSender(), await openSender(veth.a, other.a[family])];
      await unwanted.writeTo(at(specific), 'unwanted');
      await wanted.writeTo(at(specific), 'wanted');
      expect(await next(member)).toBe('wanted');

      member.protocol.leaveGroup(specific, membership);
      await wanted.writeTo(at(specific), 'too late');
      await expectNothing(member, wanted);
    });

    async function expectOwnGroups(first, second) {
      const sender = await openSender();
      for (const to of [group, secondGroup, group, secondGroup]) await sender.writeTo(at(to), to);
      expect([await next(first), await next(first)]).toEqual([group, group]);
      expect([await next(second), await next(second)]).toEqual([secondGroup, secondGroup]);
    }

    it('two sockets on one port, bound to their groups, each get their own', async () => {
      await expectOwnGroups(
        await openMember(group, undefined, group),
        await openMember(secondGroup, undefined, secondGroup),
      );
    });

    it('two wildcard sockets on one port each get their own group', async ({ skip }) => {
      if (noBinding) skip(noBinding);
      await expectOwnGroups(await openMember(group), await openMember(secondGroup));
    });

    it('closing leaves the group', async () => {
      const member = await openMember(group);
      const memberships = () => ip(`maddress show dev ${veth.b.name}`);
      expect(memberships()).toContain(group);
      await member.close();
      expect(memberships()).not.toContain(group);
    });

    it('an unknown interface is ENODEV, and named, bound or not', async () => {
      for (const { protocol } of [await open(Handle), await open(Handle, { bind: at(any) })]) {
        for (const call of ['joinGroup', 'leaveGroup']) {
          const error = thrown(() => protocol[call](group, { interface: 'nosuch0' }));
          expect(error).toBeInstanceOf(SocketError);
          expect(error).toMatchObject({ code: 'ENODEV', message: expect.stringContaining('nosuch0') });
        }
      }
    });

    it('joining twice, or leaving a group never joined, fails and changes nothing', async () => {
      const member = await openMember(group);
      const on = { interface: veth.b.name };
      expect(thrown(() => member.protocol.joinGroup(group, on))).toBeInstanceOf(SocketError);
      expect(thrown(() => member.protocol.leaveGroup(secondGroup, on))).toBeInstanceOf(SocketError);
      await (await openSender()).writeTo(at(group), 'still a member');
      expect(await next(member)).toBe('still a member');
    });

    if (alien) {
      it('refuses a group or a source of the other family', async () => {
        const { protocol } = await open(Handle, { bind: at(any) });
        const source = veth.a[family === 'v4' ? 'v6' : 'v4'];
        expect(thrown(() => protocol.joinGroup(alien))).toBeInstanceOf(AddressError);
        expect(thrown(() => protocol.joinGroup(specific, { source }))).toBeInstanceOf(AddressError);
      });
    }
  });

  it('with no interface named, the routing table picks one', async () => {
    ip(`route add 239.2.0.0/16 dev ${other.a.name}`);
    const member = await openHandle(UDPv4ClientSocketHandle, { bind: at('0.0.0.0') });
    member.protocol.joinGroup('239.2.0.1');
    await (await openHandle(UDPv4ClientSocketHandle)).writeTo(at('239.2.0.1'), 'routed');
    expect(String((await member.readFrom()).from.address)).toBe(other.a.v4);
  });

  it('a link-local group is reached through its scope', async () => {
    const member = await openHandle(UDPv6ClientSocketHandle, { bind: at('::') });
    member.protocol.joinGroup('ff02::1234', { interface: other.b.name });
    const sender = await openHandle(UDPv6ClientSocketHandle);
    await sender.writeTo(at(`ff02::1234%${other.a.index}`), 'ping');
    await member.writeTo((await member.readFrom()).from, 'pong');
    expect(await next(sender)).toBe('pong');
  });

  it.for([
    { bound: 'the wildcard', hosts: ['0.0.0.0', '0.0.0.0'], heard: [v4.groups, v4.groups] },
    { bound: 'their groups', hosts: v4.groups, heard: v4.groups.map((group) => [group, group]) },
  ])('without the binding, sockets on one port bound to $bound hear $heard', async ({ hosts, heard }) => {
    const result = await runScript(
      `import { UDPv4ClientSocketHandle as UDP } from 'polysock';
      const [groups, hosts] = ${JSON.stringify([v4.groups, hosts])};
      const members = [];
      for (const [index, group] of groups.entries()) {
        members.push(await UDP.open({ bind: hosts[index] + ':${PORT}', reuseAddress: true }));
        members[index].protocol.joinGroup(group, { interface: '${veth.b.name}' });
      }
      const sender = await UDP.open({ bind: '${veth.a.v4}:0' });
      sender.protocol.multicastInterface = '${veth.a.name}';
      sender.protocol.multicastLoop = false;
      for (const group of [...groups, ...groups]) await sender.writeTo(group + ':${PORT}', group);
      const heard = [];
      for (const member of members) heard.push([String(await member.read()), String(await member.read())]);
      console.log(JSON.stringify(heard));
      await Promise.all([sender, ...members].map((handle) => handle.close()));`,
      { env: { POLYSOCK_NO_NATIVE: '1' } },
    );
    expect(result).toMatchObject({ code: 0, stdout: `${JSON.stringify(heard)}\n` });
  });
});
