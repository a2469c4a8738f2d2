import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import {
  ConnectedUNDatagramClientSocketHandle,
  socketPair,
  UNDatagramClientSocketHandle,
  UNSeqPacketClientSocketHandle,
  UNSeqPacketServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { freshName, freshPath } from '../../support/addresses.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { open, owned } from '../../support/cleanup.ts';
import { openDescriptors } from '../../support/descriptors.ts';
import { runScript, ulimit } from '../../support/subprocess.ts';
import { isPending } from '../../support/waiting.ts';
import { connectionKinds, nativeKinds, pair } from './support.ts';

const ourselves = () => ({ pid: process.pid, uid: process.getuid?.(), gid: process.getgid?.() });

describeWithBinding('Unix connections', () => {
  describe.for(connectionKinds)('$name', ({ Client, Server, options }) => {
    it('uses exact abstract names, on both ends', async () => {
      const [name, own] = [freshName(), freshName().padEnd(108, 'x')];
      const server = await open(Server, { bind: name, ...options });
      const client = await open(Client, { bind: own, connect: name, ...options });
      const { client: accepted, from } = await server.acceptFrom();
      owned(accepted);
      expect([from, accepted.local(), client.local(), client.peer()].map(String)).toEqual([
        own,
        name,
        own,
        name,
      ]);
      expect(readFileSync('/proc/net/unix', 'utf8')).toContain(` ${name}\n`);
      expect(accepted.protocol.peerCredentials).toEqual(ourselves());
      expect(client.protocol.peerCredentials).toEqual(ourselves());
      await expect(Server.open({ bind: name, ...options })).rejects.toMatchObject({ code: 'EADDRINUSE' });
    });

    it('can connect after a refusal', async () => {
      const name = freshName();
      const client = await open(Client, options);
      await expect(client.connect(name)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
      const server = await open(Server, { bind: name, ...options });
      await client.connect(name);
      await client.write('hello');
      expect(String(await owned(await server.accept()).read())).toBe('hello');
    });

    it.for([freshPath, freshName])(
      'waits at a full backlog, and can be cancelled there (%#)',
      async (fresh) => {
        const connect = fresh();
        const server = await open(Server, {
          bind: connect,
          backlog: 1,
          maxQueuedClients: 1,
          ...(Server === UNStreamServerSocketHandle && { engine: 'native' }),
        });
        // One is queued, and Linux holds one more than the backlog.
        for (let count = 0; count < 3; count++) await open(Client, { connect, ...options });
        const controller = new AbortController();
        const cancelled = Client.open({ connect, signal: controller.signal, ...options });
        const waiting = open(Client, { connect, ...options });
        expect(await isPending(Promise.race([cancelled, waiting]))).toBe(true);
        controller.abort('stop');
        await expect(cancelled).rejects.toBe('stop');
        for (let count = 0; count < 4; count++) owned(await server.accept());
        expect((await waiting).state().status).toBe('connected');
        expect(server.dropped).toBe(0);
      },
    );
  });

  it('a native listener outlasts a lack of descriptors, without spinning', async () => {
    const { stdout, stderr } = await runScript(
      `import { createHook } from 'node:async_hooks';
      import { closeSync, openSync } from 'node:fs';
      import { UNSeqPacketClientSocketHandle, UNSeqPacketServerSocketHandle } from 'polysock';
      const server = await UNSeqPacketServerSocketHandle.open({ bind: '${freshName()}' });
      const client = await UNSeqPacketClientSocketHandle.open();
      const accepting = server.accept();
      const files = [];
      try {
        for (;;) files.push(openSync('/dev/null', 'r'));
      } catch {}
      await client.connect(server.local());
      await client.write('served');
      // A listener that rests sets a timer for each try. One that spins sets none.
      await new Promise((resolve) => {
        let timers = 0;
        createHook({ init: (_, type) => type === 'Timeout' && ++timers === 4 && resolve() }).enable();
      });
      for (const fd of files) closeSync(fd);
      console.log(String(await (await accepting).read()));`,
      { wrapper: ulimit('-n 100') },
    );
    expect(stdout, stderr).toBe('served\n');
  });
});

describeWithBinding('socket files', () => {
  describe.for([
    { name: 'datagram', Handle: UNDatagramClientSocketHandle, options: {} },
    { name: 'seqpacket', Handle: UNSeqPacketServerSocketHandle, options: {} },
    { name: 'native stream', Handle: UNStreamServerSocketHandle, options: { engine: 'native' } },
  ])('$name', ({ Handle, options }) => {
    const bind = (path: string, more = {}) => open(Handle, { bind: path, ...options, ...more });
    const inUse = { code: 'EADDRINUSE' };

    it.for(['close', 'terminate'])("%s removes its own file, but not a successor's", async (how) => {
      const path = freshPath();
      const first = await bind(path);
      rmSync(path);
      const second = await bind(path);
      await first[how]();
      expect(existsSync(path)).toBe(true);
      await second[how]();
      expect(existsSync(path)).toBe(false);
    });

    it('removeStale removes only a socket that is dead', async () => {
      const [live, stale, file] = [freshPath(), freshPath(), freshPath()];
      writeFileSync(file, 'kept');
      const first = await bind(live);
      linkSync(live, stale);
      for (const path of [live, file])
        await expect(bind(path, { removeStale: true })).rejects.toMatchObject(inUse);
      await first.close();
      await expect(bind(stale)).rejects.toMatchObject(inUse);
      expect((await bind(stale, { removeStale: true })).local().path).toBe(stale);
      expect(readFileSync(file, 'utf8')).toBe('kept');
    });

    it('names a missing directory, and leaves no descriptor', async () => {
      const directory = freshPath();
      const before = openDescriptors();
      await expect(bind(`${directory}/s`)).rejects.toThrow(/directory .* does not exist/);
      expect(openDescriptors()).toBe(before);
    });
  });

  it('a process that exits removes its files, as on the default engine', async () => {
    const path = freshPath();
    const { code } = await runScript(`
      import { UNDatagramClientSocketHandle } from 'polysock';
      globalThis.kept = await UNDatagramClientSocketHandle.open({ bind: ${JSON.stringify(path)} });`);
    expect([code, existsSync(path)]).toEqual([0, false]);
  });
});

describeWithBinding('socketPair', () => {
  it.for([connectionKinds[0], ...nativeKinds])('joins two $name sockets', async ({ Client, options }) => {
    const [a, b] = await pair(Client, options);
    await Promise.all([a.write('ping'), b.write('pong')]);
    expect([String(await b.read()), String(await a.read())]).toEqual(['ping', 'pong']);
    expect([a.local().isUnnamed, a.peer().isUnnamed]).toEqual([true, true]);
    expect(a.protocol.peerCredentials).toEqual(ourselves());
  });

  it('leaves no descriptor when it refuses', async () => {
    const before = openDescriptors();
    await expect(pair(UNDatagramClientSocketHandle)).rejects.toThrow(TypeError);
    await expect(pair(UNSeqPacketClientSocketHandle, { maxDatagramBytes: 0 })).rejects.toThrow(RangeError);
    const signal = AbortSignal.abort('stop');
    await expect(socketPair(UNSeqPacketClientSocketHandle, { signal })).rejects.toBe('stop');
    expect(openDescriptors()).toBe(before);
  });
});

describeWithBinding('Unix messages', () => {
  it.for(nativeKinds.slice(1))(
    '$name: one over maxDatagramBytes is an error in its place',
    async ({ Client }) => {
      const [a, b] = await pair(Client, { maxDatagramBytes: 4 });
      await a.writeMany(['four', 'five!', 'next']);
      expect(String(await b.read())).toBe('four');
      await expect(b.read()).rejects.toMatchObject({ code: 'EMSGSIZE' });
      expect([String(await b.read()), b.dropped]).toEqual(['next', 1]);
    },
  );

  it('an unbound sender is unnamed, and has no credentials', async () => {
    const receiver = await open(UNDatagramClientSocketHandle, { bind: freshName() });
    const sender = await open(UNDatagramClientSocketHandle);
    await sender.writeTo(receiver.local(), 'x');
    expect((await receiver.readFrom()).from.isUnnamed).toBe(true);
    expect(() => receiver.protocol.peerCredentials).toThrow(expect.objectContaining({ code: 'ENOTCONN' }));
    await expect(sender.writeTo(freshPath(), 'x')).rejects.toMatchObject({ code: 'ENOENT' });
  });

  it('a write that waits is refused when its reader goes', async () => {
    const receiver = await open(UNDatagramClientSocketHandle, { bind: freshName() });
    const sender = await open(ConnectedUNDatagramClientSocketHandle, { connect: receiver.local() });
    const write = sender.writeMany(Array(5000).fill('x'));
    expect(await isPending(write)).toBe(true);
    await receiver.close();
    await expect(write).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('seqpacket: an empty message is not the end', async () => {
    const server = await open(UNSeqPacketServerSocketHandle, { bind: freshName() });
    const client = await open(UNSeqPacketClientSocketHandle, { connect: server.local() });
    await client.writeMany(['', 'x', '']);
    await client.close();
    const seen: string[] = [];
    for await (const data of owned(await server.accept())) seen.push(String(data));
    expect(seen).toEqual(['', 'x', '']);
  });

  it.for(nativeKinds.slice(0, 2))('$name: data comes before the reset that follows it', async (kind) => {
    const [a, b] = await pair(kind.Client, kind.options);
    await Promise.all([b.write('unread'), a.write('reason')]);
    a.terminate();
    expect(String(await b.read())).toBe('reason');
    await expect(b.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it.for([
    ['shrunk', (memory) => memory.resize(1_000_000)],
    ['transferred', (memory) => structuredClone(memory, { transfer: [memory] })],
  ] as const)('native stream: a write whose buffer is %s midway fails', async ([, change]) => {
    const [a, b] = await pair(UNStreamClientSocketHandle, { engine: 'native' });
    const memory = new ArrayBuffer(3_000_000, { maxByteLength: 3_000_000 });
    const writing = a.write(new Uint8Array(memory));
    await b.waitReadable();
    change(memory);
    b.readExactly(3_000_000).catch(() => {});
    await expect(writing).rejects.toMatchObject({ code: 'EFAULT' });
  });

  it('connected datagrams: a socket whose peer has closed is refused once, then unconnected', async () => {
    const [a, b] = await pair(ConnectedUNDatagramClientSocketHandle);
    await b.close();
    await expect(a.write('first')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    await expect(a.write('second')).rejects.toMatchObject({ code: 'ENOTCONN' });
    const successor = await open(UNDatagramClientSocketHandle, { bind: freshName() });
    await a.connect(successor.local());
    await a.write('third');
    expect(String(await successor.read())).toBe('third');
  });

  it('seqpacket: a reset that a write met is not a clean end', async () => {
    const [a, b] = await pair(UNSeqPacketClientSocketHandle);
    await Promise.all([b.write('unread'), a.write('reason')]);
    a.terminate();
    await expect(b.write('late')).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(String(await b.read())).toBe('reason');
    await expect(b.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});
