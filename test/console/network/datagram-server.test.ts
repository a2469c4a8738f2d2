import { join } from 'node:path';
import { UNDatagramClientSocketHandle, unconnectedMemoryDatagramPair } from 'polysock';
import { type DatagramConsoleOptions, serveDatagramConsole } from 'polysock/console';
import { describe, expect, it, onTestFinished } from 'vitest';
import { noBinding } from '../../support/binding.ts';
import { loopbackUdp } from '../../support/datagram-pairs.ts';
import { temporaryDirectory } from '../../support/temporary.ts';
import { sampleTree } from './support.ts';

async function start(settings: Omit<DatagramConsoleOptions, 'port' | 'handle'> = {}) {
  const tree = sampleTree();
  const server = await serveDatagramConsole({ root: tree.root, ...settings, port: 0 });
  onTestFinished(() => server.stop());
  const client = await loopbackUdp();
  const send = (text: string, from = client) => from.writeTo(String(server.local()), text);
  const ask = (text: string, from = client) => send(text, from).then(async () => String(await from.read()));
  return { ...tree, server, client, send, ask };
}

describe('a datagram console', () => {
  it('binds loopback, and ignores HTTP and binary protocols', async () => {
    const { server, send, ask, calls } = await start();
    expect(String(server.local())).toMatch(/^127\.0\.0\.1:/);
    await send('GET /;mark; HTTP/1.1\r\n\r\n');
    await send('\0\x01;mark;');
    expect([await ask('echo next'), calls]).toEqual(['next\n', []]);
  });

  it('ignores other hosts unless authorize admits them', async () => {
    const { root, calls } = sampleTree();
    const [unguarded, stranger] = unconnectedMemoryDatagramPair();
    await using _closed = await serveDatagramConsole({ root, handle: unguarded });
    await stranger.writeTo(unguarded.local(), 'mark');
    const [handle, client] = unconnectedMemoryDatagramPair();
    const verdicts = [false, true];
    await using _open = await serveDatagramConsole({
      root,
      handle,
      authorize: async () => !!verdicts.shift(),
    });
    await client.writeTo(handle.local(), 'mark');
    await client.writeTo(handle.local(), 'echo in');
    expect([String(await client.read()), calls, stranger.tryRead()]).toEqual(['in\n', [], undefined]);
    await Promise.all([client.close(), stranger.close()]);
  });

  it('serves Unix datagrams', async ({ skip }) => {
    skip(noBinding !== undefined, noBinding);
    const directory = temporaryDirectory();
    const handle = await UNDatagramClientSocketHandle.open({ bind: join(directory, 'console') });
    await using server = await serveDatagramConsole({ root: sampleTree().root, handle });
    await using client = await UNDatagramClientSocketHandle.open({ bind: join(directory, 'client') });
    await client.writeTo(String(server.local()), 'pump/run');
    expect(String(await client.read())).toBe('running\n');
  });

  it('starts each datagram at the root, and gives one reply', async () => {
    const { ask, calls } = await start();
    expect(await ask('cd pump; run; /fail; run')).toBe('running\nerror: 1:15: broken ?[2J\nrunning\n');
    expect(await ask('run')).toContain('invalid path');
    expect(await ask('mark; pump {')).toBe("error: '}' expected\n");
    expect(await ask('exit; mark')).toBe('\0');
    expect([await ask('echo still'), calls]).toEqual(['still\n', []]);
  });

  it('can leave out empty replies', async () => {
    const { send, ask, calls } = await start({ emptyReplies: false });
    await send('mark');
    expect([await ask('echo a'), calls]).toEqual(['a\n', ['mark']]);
  });

  it('replies to a configured address', async () => {
    const other = await loopbackUdp();
    const { send, client } = await start({ replyTo: other.local() });
    await send('echo a');
    expect([String(await other.read()), client.tryRead()]).toEqual(['a\n', undefined]);
  });

  it('refuses a reply address that is none', async () => {
    for (const endpoint of [{ port: 0 }, { handle: await loopbackUdp() }])
      await expect(serveDatagramConsole({ ...endpoint, replyTo: 'sendr' })).rejects.toMatchObject({
        name: 'AddressError',
      });
  });

  it('replies nowhere', async () => {
    const { root, started } = sampleTree();
    const [handle, client] = unconnectedMemoryDatagramPair();
    await using _ = await serveDatagramConsole({ root, handle, replyTo: 'nowhere', authorize: () => true });
    await client.writeTo(handle.local(), 'echo a');
    await client.writeTo(handle.local(), 'slow');
    await started;
    expect(client.tryRead()).toBeUndefined();
    await client.close();
  });

  it("keeps a sender's replies in order, bounds its queue, and serves others meanwhile", async () => {
    const { send, ask, slow, client } = await start({ maxClients: 4 });
    await send('slow');
    await send('echo second');
    expect(await ask('echo third')).toContain('too many datagrams');
    expect(await ask('echo other', await loopbackUdp())).toBe('other\n');
    slow.open();
    expect([String(await client.read()), String(await client.read())]).toEqual(['slow\n', 'second\n']);
  });

  it('answers a burst of quick commands that is longer than its queue', async () => {
    const { send, client } = await start({ maxClients: 8 });
    const numbers = Array.from({ length: 100 }, (_, index) => index);
    await Promise.all(numbers.map((number) => send(`echo ${number}`)));
    for (const number of numbers) expect(String(await client.read())).toBe(`${number}\n`);
  });

  it('cuts a long reply, and refuses a long statement', async () => {
    const { ask } = await start({ maxReplyBytes: 80, maxStatementLength: 100 });
    expect(await ask(`echo ${'é'.repeat(90)}`)).toBe(
      `${'é'.repeat(22)}\nerror: reply longer than 80 bytes\n`,
    );
    expect(await ask(`echo ${'a'.repeat(200)}`)).toContain('statement longer than 100');
  });
});
