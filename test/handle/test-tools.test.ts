// What test runners and frameworks do to a process, or to an object.
import * as p from 'polysock';
import { describe, expect, test } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { owned } from '../support/cleanup.ts';
import { failure, thrown } from '../support/failures.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';
import { outputOf } from '../support/subprocess.ts';

const FAKE = `
  import { syncBuiltinESMExports } from 'node:module';
  import { mock } from 'node:test';
  const fake = () => { mock.timers.enable(); syncBuiltinESMExports(); };
  const restore = () => { mock.timers.reset(); syncBuiltinESMExports(); };`;

const SEND = `
  const udp = await p.UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  for (let count = 0; count < 100; count++) await udp.writeTo(udp.local(), 'x');
  for (let count = 0; count < 100; count++) await udp.read();
  await udp.close();`;

const IMPORT = "const p = await import('polysock');";

test.for([
  ['only at the import', `fake(); ${IMPORT} restore();`],
  ['after the import', `${IMPORT} fake();`],
  ['throughout', `fake(); ${IMPORT}`],
])('fake timers %s do not stall a socket', async ([, start]) => {
  expect(
    await outputOf(`${FAKE} ${start} ${SEND} console.log('sent');`, { nodeArgs: ['--no-warnings'] }),
  ).toEqual(['sent']);
});

test('the async context of the first call is not kept', async () => {
  const lines = await outputOf(
    `import { AsyncLocalStorage } from 'node:async_hooks';
    import { setTimeout } from 'node:timers/promises';
    ${IMPORT}
    const storage = new AsyncLocalStorage();
    let store;
    await new Promise((done) => storage.run({}, async () => { store = new WeakRef(storage.getStore()); ${SEND} done(); }));
    for (let round = 0; round < 200 && store.deref(); round++) { await setTimeout(5); gc(); }
    console.log(store.deref());`,
    { nodeArgs: ['--expose-gc'] },
  );
  expect(lines).toEqual(['undefined']);
});

describeWithBinding('a mock of the file system', () => {
  test('hides neither the binding nor a socket file', async () => {
    const lines = await outputOf(`
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      import { tmpdir } from 'node:os';
      const real = { ...fs }, directory = fs.mkdtempSync(tmpdir() + '/mock-');
      fs.existsSync = () => false;
      fs.lstatSync = () => { throw Object.assign(new Error('mocked'), { code: 'ENOENT' }); };
      syncBuiltinESMExports();
      ${IMPORT}
      const server = await p.UNStreamServerSocketHandle.open({ bind: directory + '/s' });
      console.log(server.state().engine);
      await server.close();
      console.log(real.readdirSync(directory).length);
      real.rmdirSync(directory);`);
    expect(lines).toEqual(['native', '0']);
  });
});

describe('a handle', () => {
  test('works behind a Proxy', async () => {
    const server = new Proxy(await tcpV4.listen(), {});
    const client = new Proxy(await tcpV4.connect(server), {});
    const accepted = new Proxy(owned(await server.accept()), {});
    await client.write('line\n');
    expect(String(await accepted.readUntil('\n', { limit: 9 }))).toBe('line\n');
    await client.close();
    expect([await accepted.read(), client.closed]).toEqual([null, true]);
  });

  test('says so when a method has been taken off it', async () => {
    const { client } = await connectedEnds(tcpV4);
    const { accept } = await tcpV4.listen();
    const { write, read, close, tryRead, state } = client;
    const errors = [
      await failure(write('x')),
      await failure(read()),
      await failure(accept()),
      ...[close, tryRead, state].map(thrown),
    ];
    expect(errors.map(({ message }) => /^(\w+)\(\) was taken off its handle/.exec(message)?.[1])).toEqual([
      'write',
      'read',
      'accept',
      'close',
      'tryRead',
      'state',
    ]);
    const { getOption } = client.protocol;
    expect(() => getOption(1, 2)).toThrow('not taken off it');
    expect(() => new Proxy(client.protocol, {}).nodelay).toThrow('through a Proxy');
  });
});

describe("a program's engine", () => {
  class Sloppy {
    start(events) {
      this.events = events;
    }
    listening = true;
    close() {}
  }
  const [v4, v6] = [p.INet4SocketAddress.parse('192.0.2.1:7'), p.INet6SocketAddress.parse('[2001:db8::1]:7')];

  test.for([
    [undefined, 'no address'],
    [v6, '[2001:db8::1]:7'],
  ])('that gives the sender %s is named, and the other datagrams are read', async ([from, text]) => {
    const engine = new Sloppy();
    const socket = owned(p.UDPv4ClientSocketHandle.fromEngine(engine));
    for (const sender of [from, v4, from, v4]) engine.events.data(Buffer.from('x'), sender);
    const error = await failure(socket.readFrom());
    expect([error.code, error.message.includes('Sloppy'), error.message.includes(text)]).toEqual([
      'EPROTO',
      true,
      true,
    ]);
    expect(await socket.readManyFrom()).toHaveLength(1);
    expect(await failure(socket.readManyFrom())).toMatchObject({ code: 'EPROTO' });
    expect([(await socket.readFrom()).from, socket.dropped]).toEqual([v4, 2]);
  });

  test('that gives a client no address is named by acceptFrom', async () => {
    const engine = new Sloppy();
    class Protocol extends p.TCPv4Protocol {
      override createServer = () => engine;
    }
    const server = owned(await p.ProtocolServerSocketHandle(Protocol).open());
    engine.events.client(new Sloppy());
    expect((await failure(server.acceptFrom())).message).toMatch(/Sloppy .* gave no address/);
  });
});
