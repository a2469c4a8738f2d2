import {
  ConnectedRawV4ClientSocketHandle,
  ConnectedRawV6ClientSocketHandle,
  PacketSocketHandle,
  RawV4ClientSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { open, owned } from '../../support/cleanup.ts';
import { runExample } from '../../support/examples.ts';
import { describeLink, ETHER_TYPE, frame, quietDevice } from '../../support/links.ts';
import { ip, vethPair } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';

describeLink('in a child process', () => {
  it.for([
    ['PacketSocketHandle.open()', 'CAP_NET_RAW'],
    ['RawV4ClientSocketHandle.open({ ipProtocol: 253 })', 'CAP_NET_RAW'],
    ['RawV6ClientSocketHandle.open({ ipProtocol: 253 })', 'CAP_NET_RAW'],
    ['TapSocketHandle.open()', 'CAP_NET_ADMIN'],
    ['TunSocketHandle.open()', 'CAP_NET_ADMIN'],
  ])('without privileges, %s names %s', async ([call, capability]) => {
    const { stdout } = await runScript(`
      import * as polysock from 'polysock';
      // Loads the binding while the checkout can still be read.
      const lo = new polysock.NetworkInterface('lo');
      process.setuid(65534);
      await polysock.${call}.catch((error) => console.log(error.message));
      try { lo.mtu = 1500; } catch (error) { console.log(error.message); }`);
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringContaining(capability),
      expect.stringContaining('CAP_NET_ADMIN'),
    ]);
  });

  describe('adopting', () => {
    /** Offers the descriptor to the wrong protocol, then to the right one, and uses that. */
    const adopt = ({ protocol }, wrong: string, right: string, use: string) =>
      runScript(
        `import * as polysock from 'polysock';
          await polysock.${wrong}.catch((error) => console.log(error.code));
          const handle = await polysock.${right};
          ${use};
          await handle.close();`,
        { fd3: protocol.fd },
      );
    const sent = `Buffer.from('${frame('adopted').toString('hex')}', 'hex')`;

    it.for(['', `etherType: ${ETHER_TYPE}`, 'interface: NAME'])(
      'a packet socket keeps its binding, given { %s }',
      async (option) => {
        const { a, b } = await vethPair();
        const [given, receiver] = await Promise.all(
          [a, b].map(({ name }) => open(PacketSocketHandle, { interface: name, etherType: ETHER_TYPE })),
        );
        const result = await adopt(
          given,
          'PacketSocketHandle.open({ fd: 3, cooked: true })',
          `ConnectedPacketSocketHandle.open({ fd: 3, ${option.replace('NAME', `'${a.name}'`)} })`,
          `console.log(String(handle.local())); await handle.write(${sent})`,
        );
        expect(result).toEqual({ code: 0, stdout: `EPROTOTYPE\n${a.mac}%${a.name}/0x88b5\n`, stderr: '' });
        expect(await receiver.read()).toEqual(frame('adopted'));
      },
    );

    it('a raw socket', async () => {
      const given = await open(RawV4ClientSocketHandle, { ipProtocol: 253, bind: '127.0.0.2' });
      const receiver = await open(RawV4ClientSocketHandle, { ipProtocol: 253, bind: '127.0.0.3' });
      const result = await adopt(
        given,
        'RawV4ClientSocketHandle.open({ fd: 3, ipProtocol: 254 })',
        'RawV4ClientSocketHandle.open({ fd: 3, ipProtocol: 253 })',
        `await handle.writeTo('127.0.0.3', 'adopted')`,
      );
      expect(result).toEqual({ code: 0, stdout: 'EPROTOTYPE\n', stderr: '' });
      const { data, from } = await receiver.readFrom();
      expect([String(data.subarray(20)), String(from.address)]).toEqual(['adopted', '127.0.0.2']);
    });

    it.for([
      ['ConnectedRawV4ClientSocketHandle', '127.0.0.3', '127.0.0.3:0'],
      ['ConnectedRawV6ClientSocketHandle', '::1', '[::1]:0'],
      ['ConnectedRawV6ClientSocketHandle', '[fe80::3%lo]:0', '[fe80::3%lo]:0'],
    ])('a %s keeps its peer %s', async ([name, connect, shown]) => {
      ip('address replace fe80::3/64 dev lo nodad');
      const given = await open({ ConnectedRawV4ClientSocketHandle, ConnectedRawV6ClientSocketHandle }[name], {
        ipProtocol: 253,
        connect,
      });
      const result = await adopt(
        given,
        `${name}.open({ fd: 3, ipProtocol: 254 })`,
        `${name}.open({ fd: 3, ipProtocol: 253 })`,
        `console.log(String(handle.peer())); await handle.write('adopted')`,
      );
      expect(result).toEqual({ code: 0, stdout: `EPROTOTYPE\n${shown}\n`, stderr: '' });
    });

    it('a TAP device', async () => {
      const tap = owned(await quietDevice());
      const receiver = await open(PacketSocketHandle, { interface: tap.protocol.interface.name });
      const result = await adopt(
        tap,
        'TunSocketHandle.open({ fd: 3 })',
        'TapSocketHandle.open({ fd: 3 })',
        `await handle.write(${sent})`,
      );
      expect(result).toEqual({ code: 0, stdout: 'EPROTOTYPE\n', stderr: '' });
      expect(await receiver.read()).toEqual(frame('adopted'));
    });
  });

  describe('the examples', () => {
    const ping = (...args: string[]) => runExample('ping', '-c', '2', '-i', '0', ...args);

    it.for(['127.0.0.1', '::1'])('ping gets replies from %s', async (host) => {
      const { code, stdout } = await ping('-W', '10', host);
      expect(stdout.replace(/ time=.*/g, '')).toBe(
        `64 bytes from ${host}: seq=1\n64 bytes from ${host}: seq=2\n2 sent, 2 received\n`,
      );
      expect(code).toBe(0);
    });

    it('ping times out and fails where nobody answers', async () => {
      ip(`address add 10.9.0.1/24 dev ${owned(await quietDevice()).protocol.interface}`);
      expect(await ping('-W', '0.05', '10.9.0.2')).toMatchObject({
        code: 1,
        stdout: 'no reply: seq=1\nno reply: seq=2\n2 sent, 0 received\n',
      });
    });

    it('ping needs a target', async () => {
      expect(await ping()).toMatchObject({ code: 2, stderr: expect.stringMatching(/^usage/) });
    });

    it('the tour runs over Unix datagram and packet sockets', async () => {
      const { code, stdout, stderr } = await runExample('tour');
      expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
      for (const label of ['Unix datagram', 'Packet'])
        expect(stdout).toContain(`${label}: shout() answered 1 datagram with "HELLO, POLYSOCK"`);
    });
  });
});
