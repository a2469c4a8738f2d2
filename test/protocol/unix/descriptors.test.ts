import { closeSync, openSync, readFileSync } from 'node:fs';
import {
  UNDatagramClientSocketHandle,
  UNSeqPacketClientSocketHandle,
  UNStreamClientSocketHandle,
} from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freshName } from '../../support/addresses.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { open } from '../../support/cleanup.ts';
import { openDescriptors } from '../../support/descriptors.ts';
import { needRoot } from '../../support/skipping.ts';
import { runScript, ulimit } from '../../support/subprocess.ts';
import { temporaryFile } from '../../support/temporary.ts';
import { eventually, isPending } from '../../support/waiting.ts';
import { nativeKinds, pair } from './support.ts';

const receiving = { receiveDescriptors: true };

function fileWith(text: string): number {
  const fd = openSync(temporaryFile(text), 'r');
  onTestFinished(() => closeSync(fd));
  return fd;
}

function consume(fd: number): string {
  const text = readFileSync(fd, 'utf8');
  closeSync(fd);
  return text;
}

describeWithBinding('passing descriptors', () => {
  it('names the refusal of too many in flight, which leaves a stream usable', async (context) => {
    needRoot(context);
    const { stdout, stderr } = await runScript(
      `import * as p from 'polysock';
      const [a, b] = await p.socketPair(p.UNStreamClientSocketHandle, { receiveDescriptors: true });
      // Root has no such limit.
      process.setuid(54321);
      const pass = () => a.protocol.writeWithDescriptors('x', Array(200).fill(0)).catch(({ code }) => code);
      console.log(...(await Promise.all([pass(), pass()])));
      await a.write('y');
      console.log(String(await b.readExactly(2)));`,
      { wrapper: ulimit('-n 100') },
    );
    expect(stdout + stderr).toBe('undefined ETOOMANYREFS\nxy\n');
  });

  it("closes the descriptor of the sender's process, which SO_PASSPIDFD adds", async ({ skip }) => {
    const [a, b] = await pair(UNSeqPacketClientSocketHandle, receiving);
    try {
      b.protocol.setOption(1, 76, 1);
    } catch {
      skip('needs Linux 6.5');
    }
    const before = openDescriptors();
    await a.write('plain');
    expect((await b.protocol.readWithDescriptors()).descriptors).toEqual([]);
    expect(openDescriptors()).toBe(before);
  });

  describe.for(nativeKinds)('$name', ({ Client, options }) => {
    it('delivers each with its own message, close-on-exec', async () => {
      const [a, b] = await pair(Client, receiving);
      await a.protocol.writeWithDescriptors('one', [fileWith('1'), fileWith('2')]);
      await a.protocol.writeWithDescriptors('two', [fileWith('3')]);
      await a.write('plain');
      const read = () => b.protocol.readWithDescriptors();
      const messages = [await read(), await read(), await read()];
      const info = readFileSync(`/proc/self/fdinfo/${messages[0].descriptors[0]}`, 'utf8');
      expect(Number.parseInt(/flags:\s*(\d+)/.exec(info)?.[1] ?? '', 8) & 0o2000000).not.toBe(0);
      expect(
        messages.map((each) => [String(each.data), each.descriptors.map(consume), each.truncated]),
      ).toEqual([
        ['one', ['1', '2'], false],
        ['two', ['3'], false],
        ['plain', [], false],
      ]);
    });

    it('passes 253 at once, and refuses more', async () => {
      const [a, b] = await pair(Client, receiving);
      const fd = fileWith('');
      await expect(a.protocol.writeWithDescriptors('x', Array(254).fill(fd))).rejects.toThrow(RangeError);
      await a.protocol.writeWithDescriptors('x', Array(253).fill(fd));
      const { descriptors, truncated } = await b.protocol.readWithDescriptors();
      expect([descriptors.map(consume).length, truncated]).toEqual([253, false]);
    });

    it('a descriptor that is not open fails only that write', async () => {
      const [a, b] = await pair(Client, receiving);
      await expect(a.protocol.writeWithDescriptors('x', [1_000_000])).rejects.toMatchObject({
        code: 'EBADF',
      });
      await a.write('next');
      expect(String(await b.read())).toBe('next');
    });

    it.for(['read', 'readInto', 'tryRead'])('%s closes those that it passes', async (member) => {
      const [a, b] = await pair(Client, receiving);
      const fd = fileWith('');
      const before = openDescriptors();
      for (let round = 0; round < 3; round++) {
        await a.protocol.writeWithDescriptors('x', [fd, fd]);
        if (member === 'tryRead') await b.waitReadable();
        await b[member](member === 'readInto' ? Buffer.alloc(8) : undefined);
        expect(openDescriptors()).toBe(before);
      }
    });

    it.for(['close', 'terminate'])('%s closes those that are unread', async (how) => {
      const [a, b] = await pair(Client, receiving);
      const fd = fileWith('');
      const before = openDescriptors();
      for (let round = 0; round < 3; round++) await a.protocol.writeWithDescriptors('x', [fd, fd]);
      await b.waitReadable();
      await b[how]();
      expect(openDescriptors()).toBe(before - 1);
    });

    it('a socket that has not opted in gets the bytes alone', async () => {
      const [a, b] = await pair(Client, options);
      const fd = fileWith('');
      const before = openDescriptors();
      await a.protocol.writeWithDescriptors('x', [fd]);
      await b.waitReadable();
      expect(openDescriptors()).toBe(before);
      await expect(b.protocol.readWithDescriptors()).rejects.toMatchObject({ code: 'ENOTSUP' });
      expect(String(await b.read())).toBe('x');
    });

    it('a cancelled read loses none', async () => {
      const [a, b] = await pair(Client, receiving);
      const controller = new AbortController();
      const cancelled = b.protocol.readWithDescriptors({ signal: controller.signal });
      const sent = a.protocol.writeWithDescriptors('x', [fileWith('kept')]);
      controller.abort('stop');
      await expect(cancelled).rejects.toBe('stop');
      await sent;
      expect((await b.protocol.readWithDescriptors()).descriptors.map(consume)).toEqual(['kept']);
    });

    it('a write that has to wait sends them once', async () => {
      const [a, b] = await pair(Client, receiving);
      const chunk = Buffer.alloc(100_000);
      const writes = Promise.all([
        a.writeMany(Array(10).fill(chunk)),
        a.protocol.writeWithDescriptors(chunk, [fileWith('late')]),
      ]);
      expect(await isPending(writes)).toBe(true);
      const texts: string[] = [];
      for (let total = 0; total < 11 * chunk.length; ) {
        const { data, descriptors } = await b.protocol.readWithDescriptors();
        total += data.length;
        texts.push(...descriptors.map(consume));
      }
      await writes;
      expect(texts).toEqual(['late']);
    });
  });

  it('a stream gives them with the last byte of their message', async () => {
    const [a, b] = await pair(UNStreamClientSocketHandle, receiving);
    await expect(a.protocol.writeWithDescriptors('', [0])).rejects.toThrow(RangeError);
    await a.protocol.writeWithDescriptors('abcd', [fileWith('1')]);
    await a.close();
    expect((await b.protocol.readWithDescriptors({ limit: 2 })).descriptors).toEqual([]);
    expect((await b.protocol.readWithDescriptors()).descriptors.map(consume)).toEqual(['1']);
    expect(await b.protocol.readWithDescriptors()).toBeNull();
  });

  it('a stream on the node engine says what it needs', async () => {
    const [a] = await pair(UNStreamClientSocketHandle, { engine: 'node' });
    await expect(a.protocol.writeWithDescriptors('x', [0])).rejects.toThrow(/engine: 'native'/);
  });

  it('an unconnected socket names both ends, and may send no bytes', async () => {
    const a = await open(UNDatagramClientSocketHandle, { bind: freshName() });
    const b = await open(UNDatagramClientSocketHandle, { bind: freshName(), ...receiving });
    await a.protocol.writeWithDescriptors('', [fileWith('1')], { to: b.local() });
    const { data, from, descriptors } = await b.protocol.readWithDescriptors();
    expect([data.length, String(from), descriptors.map(consume)]).toEqual([0, String(a.local()), ['1']]);
  });

  it('none arrive after receiveInfo has made room and been turned off', async () => {
    const [a, b] = await pair(nativeKinds[2].Client);
    b.protocol.receiveInfo = true;
    b.protocol.receiveInfo = false;
    const fd = fileWith('');
    const before = openDescriptors();
    await a.protocol.writeWithDescriptors('x', [fd]);
    await b.waitReadable();
    expect(openDescriptors()).toBe(before);
  });

  it('those of an oversized datagram are closed', async () => {
    const [a, b] = await pair(UNSeqPacketClientSocketHandle, { ...receiving, maxDatagramBytes: 2 });
    const fd = fileWith('');
    const before = openDescriptors();
    await a.protocol.writeWithDescriptors('long', [fd]);
    await expect(b.protocol.readWithDescriptors()).rejects.toMatchObject({ code: 'EMSGSIZE' });
    await eventually(() => expect(openDescriptors()).toBe(before));
  });

  it('says so when the process has no room for them', async () => {
    const { stdout, stderr } = await runScript(
      `import { socketPair, UNSeqPacketClientSocketHandle } from 'polysock';
      const [a, b] = await socketPair(UNSeqPacketClientSocketHandle, { receiveDescriptors: true });
      await a.protocol.writeWithDescriptors('x', Array(100).fill(0));
      const { data, truncated } = await b.protocol.readWithDescriptors();
      console.log(String(data), truncated);`,
      { wrapper: ulimit('-n 100') },
    );
    expect(stdout, stderr).toBe('x true\n');
  });
});
