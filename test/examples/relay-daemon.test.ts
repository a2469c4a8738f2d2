import { once } from 'node:events';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { UDPClientSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it } from 'vitest';
import { codeOfExample, startExample } from '../support/examples.ts';
import { temporaryDirectory } from '../support/temporary.ts';

const FREE_PORTS = ['-l', '127.0.0.1:0', '-p0'];

function start(...args: string[]) {
  const { child, lines, ended } = startExample('relay-daemon', ...args);
  const stderr = ended.then(({ stderr }) => stderr);
  async function logged(pattern: RegExp): Promise<string[]> {
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const match = pattern.exec(line.value);
      if (match !== null) return match;
    }
    throw new Error(`the daemon ended without logging ${pattern}: ${await stderr}`);
  }
  return { child, logged, stderr, exited: once(child, 'exit') };
}

describe('the relay daemon', () => {
  it('uses public exports alone, and no casts', () => {
    const code = codeOfExample('relay-daemon');
    for (const [, from] of code.matchAll(/ from '(.+)';/g)) expect(from).toMatch(/^polysock(\/\w+)?$/);
    expect(code).not.toMatch(/ as |\bany\b/);
  });

  it.each(['SIGTERM', 'SIGINT'] as const)(
    'relays, reports in its console, and stops on %s',
    async (signal) => {
      await using sender = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
      await using receiver = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
      const { child, logged, exited } = start(
        ...FREE_PORTS,
        `--relay-target=${receiver.local()}`,
        '--relay-slice-ms=20',
        '-cexamples/relay-daemon.conf',
      );
      const [, inbound = '', port] = await logged(
        /\[Debug\] \[MESSAGE\] \[relay\] relaying (127\.0\.0\.1:\d+) .* console on 127\.0\.0\.1:(\d+)/,
      );
      const ask = (statements: string) => text(connect(Number(port), '127.0.0.1').end(statements));
      // The options win over the file, though they come before it.
      expect(await ask('relay/slice-ms; stats/size/output () 10000 { logger sizes; }')).toBe('20\n');

      for (const payload of ['a', 'bcd', 'efghi']) {
        await sender.writeTo(inbound, payload);
        expect(String(await receiver.read())).toBe(payload);
      }
      await logged(/\[statistics\] \[MESSAGE\] sizes 1 \S+ 5$/);
      expect(await ask('stats/size/list;')).toMatch(/^ +10000 +1 +\S+ \+-\S+ +5 +3$/m);
      expect(await ask('stats/rate/list;')).toMatch(/^ {4}60 /m);
      const sockets = await ask('relay/sockets;');
      expect(sockets).toContain(`local: '${inbound}'`);
      expect(sockets).toContain(`peer: '${receiver.local()}'`);
      expect(await ask('sys/scheduler/events;')).toMatch(/^timer +statistics$/m);
      expect(await ask('relay/slice-ms 50;')).toContain('only be set at startup');

      // A client that stays connected does not hold up the end.
      const lingering = connect(Number(port), '127.0.0.1');
      lingering.write('sys/log/self { route (); } echo ready;');
      await once(lingering, 'data');
      const rest = text(lingering);
      child.kill(signal);
      await logged(/3 received, 3 sent, 0 dropped, 0 failed$/);
      expect(await rest).toContain(`stopping on ${signal}`);
      expect(await exited).toEqual([0, null]);
    },
  );

  it('reopens its log on SIGHUP', async () => {
    await using receiver = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
    const folder = temporaryDirectory();
    const [config, file] = [join(folder, 'a.conf'), join(folder, 'relay.log')];
    writeFileSync(config, `sys/log/file-target "${file}" { route (); }`);
    const { child, logged, exited } = start(
      ...FREE_PORTS,
      '-c',
      config,
      '--relay-target',
      `${receiver.local()}`,
    );
    await logged(/relaying/);
    renameSync(file, `${file}.1`);
    child.kill('SIGHUP');
    await logged(/reopening/);
    child.kill('SIGTERM');
    expect(await exited).toEqual([0, null]);
    expect(readFileSync(file, 'utf8')).toContain('stopping on SIGTERM');
    expect(readFileSync(`${file}.1`, 'utf8')).not.toContain('stopping');
  });

  it.for([
    ['127.0.0.1', '127.0.0.1', true],
    ['0.0.0.0', '127.0.0.1', true],
    ['0.0.0.0', '127.0.0.2', true],
    ['127.0.0.1', '0.0.0.0', true],
    ['127.0.0.1', '[::ffff:127.0.0.1]', true],
    ['[::]', '127.0.0.1', true],
    ['[::]', '[::1]', true],
    ['127.0.0.1', '127.0.0.2', false],
    ['0.0.0.0', '[::1]', false],
  ] as const)(
    'on %s with the same port of %s as its target is refused: %s',
    async ([from, to, refused], { skip }) => {
      const bind = `${from}${to}`.includes('[') ? '[::1]:0' : '127.0.0.1:0';
      const free = await UDPClientSocketHandle.open({ bind }).catch(() => skip('no IPv6 loopback'));
      const { port } = free.local();
      await free.close();
      const { logged, stderr, exited } = start('-p0', '-l', `${from}:${port}`, '-t', `${to}:${port}`);
      if (!refused) return expect(await logged(/relaying/)).toHaveLength(1);
      expect(await stderr).toMatch(/^the target is the listening address/);
      expect(await exited).toEqual([2, null]);
    },
  );

  it('lists its options', async () => {
    const { logged, exited } = start('--help');
    await logged(/^usage:/);
    await logged(/--relay-listen=.* Where datagrams arrive/);
    expect(await exited).toEqual([0, null]);
  });

  it('has no default target', async () => {
    const { stderr, exited } = start(...FREE_PORTS, '-c', 'examples/relay-daemon.conf');
    expect(await stderr).toMatch(/^no target is set\nusage:/);
    expect(await exited).toEqual([2, null]);
  });

  it('points at a mistake in its file', async () => {
    const file = join(temporaryDirectory(), 'bad.conf');
    writeFileSync(file, 'relay {\n  slyce-ms 20;\n}\n');
    const { stderr, exited } = start(...FREE_PORTS, '-c', file);
    expect(await stderr).toContain(`${file}:2:3: invalid path`);
    expect(await exited).toEqual([2, null]);
  });
});
