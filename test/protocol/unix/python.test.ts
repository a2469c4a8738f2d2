import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, readFileSync } from 'node:fs';
import { ConnectedUNDatagramClientSocketHandle, UNDatagramClientSocketHandle } from 'polysock';
import { beforeEach, describe, expect, it } from 'vitest';
import { freshName, freshPath } from '../../support/addresses.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { type AnyHandle, open, owned } from '../../support/cleanup.ts';
import { skipFor } from '../../support/skipping.ts';
import { startProgram, succeeded } from '../../support/subprocess.ts';
import { connectionKinds } from './support.ts';

// The interpreter itself, since a version manager's `python3` is a script that takes long to start.
const found = spawnSync('python3', ['-c', 'from socket import send_fds; import sys; print(sys.executable)']);
const noPython = found.status === 0 ? undefined : 'python3, in version 3.9 or later, is not installed';

/** Runs Python with `s`, a Unix socket of `type`, and `names`, the addresses as Python spells them. */
function python(type: string, source: string, ...addresses: string[]) {
  const prelude = `import os, socket, sys
names = ['\\0' + name[1:] if name[0] == '@' else name for name in sys.argv[1:]]
s = socket.socket(socket.AF_UNIX, socket.${type})`;
  const { child, ended } = startProgram(String(found.stdout).trim(), [
    '-uc',
    `${prelude}\n${source.replace(/^ +/gm, '')}`,
    ...addresses,
  ]);
  const run = succeeded(ended);
  return {
    pid: child.pid,
    output: run.then(({ stdout }) => stdout),
    ready: Promise.race([once(child.stdout, 'data'), run]),
  };
}

/** Python sends a pipe that holds a text, and expects it back. */
const PASS_A_PIPE = `r, w = os.pipe()
  os.write(w, b'piped')
  os.close(w)
  socket.send_fds(s, [b'take'], [r])
  data, fds, _, _ = socket.recv_fds(s, 16, 4)
  print(data.decode(), [os.path.sameopenfile(fd, r) for fd in fds])`;

async function returnThePipe(socket: AnyHandle) {
  const { data, descriptors, from } = await socket.protocol.readWithDescriptors();
  expect([String(data), readFileSync(descriptors[0], 'utf8')]).toEqual(['take', 'piped']);
  await socket.protocol.writeWithDescriptors('back', descriptors, { to: from });
  closeSync(descriptors[0]);
}

describeWithBinding("Python's socket module", () => {
  beforeEach((context) => skipFor(noPython, context));

  describe.for([
    { where: 'a path', fresh: freshPath },
    { where: 'an abstract name', fresh: freshName },
  ])('at $where', ({ fresh }) => {
    it.for(connectionKinds)('is a $name client', async ({ Server, type, options }) => {
      const bind = fresh();
      const server = await open(Server, { bind, ...options });
      const peer = python(type, `s.connect(names[0])\ns.send(b'ping')\nprint(s.recv(16).decode())`, bind);
      const client = owned(await server.accept());
      expect(client.protocol.peerCredentials.pid).toBe(peer.pid);
      expect(String(await client.read())).toBe('ping');
      await client.write('pong');
      expect(await peer.output).toBe('pong\n');
      expect(await client.read()).toBeNull();
    });

    it.for(connectionKinds)('is a $name server', async ({ Client, type, options }) => {
      const connect = fresh();
      const source = `s.bind(names[0])\ns.listen()\nprint()\nc, _ = s.accept()\nc.send(c.recv(16).upper())`;
      const peer = python(type, source, connect);
      await peer.ready;
      const client = await open(Client, { connect, ...options });
      await client.write('ping');
      expect(String(await client.read())).toBe('PING');
      await peer.output;
    });

    it('answers the datagrams of a connected socket', async () => {
      const connect = fresh();
      const source = `s.bind(names[0])\nprint()\ndata, sender = s.recvfrom(16)\ns.sendto(data.upper(), sender)`;
      const peer = python('SOCK_DGRAM', source, connect);
      await peer.ready;
      const socket = await open(ConnectedUNDatagramClientSocketHandle, { bind: fresh(), connect });
      await socket.write('ping');
      expect(String(await socket.read())).toBe('PING');
      await peer.output;
    });

    it('exchanges descriptors with an unconnected socket', async () => {
      const bind = fresh();
      const socket = await open(UNDatagramClientSocketHandle, { bind, receiveDescriptors: true });
      const peer = python(
        'SOCK_DGRAM',
        `s.bind(names[1])\ns.connect(names[0])\n${PASS_A_PIPE}`,
        bind,
        fresh(),
      );
      await returnThePipe(socket);
      expect(await peer.output).toBe('back [True]\n');
    });
  });

  it.for(connectionKinds.slice(1))('exchanges descriptors over a $name', async ({ Server, type }) => {
    const bind = freshName();
    const server = await open(Server, { bind, receiveDescriptors: true });
    const peer = python(type, `s.connect(names[0])\n${PASS_A_PIPE}`, bind);
    await returnThePipe(owned(await server.accept()));
    expect(await peer.output).toBe('back [True]\n');
  });
});
