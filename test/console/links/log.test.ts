import { existsSync, readFileSync, renameSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { UDPv4ClientSocketHandle } from 'polysock';
import { mountLog, mountLogTarget, serveConsole } from 'polysock/console';
import { configureLimits, defineArea, defineStream, StringTarget } from 'polysock/log';
import { expect, it, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../../support/temporary.ts';
import { shell } from './shell.ts';

defineStream('audit');
defineArea('billing');
const PLAIN = 'show-time off; tag "";';

function mounted() {
  const { root, run } = shell();
  const target = new StringTarget();
  onTestFinished(() => target[Symbol.dispose]());
  mountLogTarget(mountLog(root), 'memory', target);
  return { root, target, run: (statements: string) => run(`cd /sys/log; ${statements}`) };
}

it('streams and areas are listed, however often the directory is asked for', async () => {
  const { root, run } = mounted();
  const before = root.dump();
  expect(mountLog(root).path()).toBe('/sys/log');
  expect(root.dump()).toBe(before);
  expect(await run('streams; areas')).toBe('Debug\naudit\nstatistics\nbilling\n');
});

it('message logs, with or without parameters', async () => {
  const { run, target } = mounted();
  await run(
    `memory { ${PLAIN} show-stream on; route (); } message one; message (fatal billing audit) "t w o"`,
  );
  expect(target.read()).toBe('[Debug] [MESSAGE] one\n[audit] [FATAL] [billing] t w o\n');
  await expect(run('message (DISABLED) three')).rejects.toThrow('DISABLED is not a stream');
});

it('file-target makes a target that can be reopened and removed', async () => {
  const { run } = mounted();
  const file = join(temporaryDirectory(), 'a.log');
  await run(`file-target "${file}" out { ${PLAIN} route (); } message one`);
  renameSync(file, `${file}.1`);
  await run('out/reopen; message two; out/remove; message three');
  expect([`${file}.1`, file].map((path) => readFileSync(path, 'utf8'))).toEqual([
    '[MESSAGE] one\n',
    '[MESSAGE] two\n',
  ]);
  await expect(run('out/list')).rejects.toThrow('invalid path');
  expect(await run(`file-target "${file}"; file-a.log/remove`)).toBe('/sys/log/file-a.log\n');
  await expect(run(`file-target "${file}.absent/b.log"`)).rejects.toThrow('ENOENT');
  for (const name of ['memory', 'console'])
    await expect(run(`${name}/remove`)).rejects.toThrow('invalid path');
});

it('udp-target sends syslog datagrams', async () => {
  const { run } = mounted();
  await using collector = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await run(`udp-target ${collector.local()} local0 { ${PLAIN} route (); } message hello`);
  expect(String(await collector.read())).toBe('<133> [MESSAGE] hello');
  await run(`udp-${collector.local()}/remove`);
});

it("self is the calling client's own target", async () => {
  const { root, run } = mounted();
  await expect(run('self')).rejects.toThrow('only a network client');
  await using server = await serveConsole({ root, port: 0, mode: 'non-interactive' });
  const port = Number(String(server.local()).split(':')[1]);
  const ask = (statements: string) => text(connect(port, '127.0.0.1').end(`cd /sys/log; ${statements}`));
  const before = root.dump();
  expect(await ask(`self { ${PLAIN} } self { route (audit); } message (audit) mine; self;`)).toBe(
    '[MESSAGE] mine\n/sys/log/self\n',
  );
  expect(await ask('message (audit) theirs; self { list; }')).toBe('INDEX  STREAM  AREA  LEVEL  ACTION\n');
  expect(root.dump()).toBe(before);
});

it('rules are added, listed, removed and flushed', async () => {
  const { run, target } = mounted();
  const listing = await run(
    'memory { route (NOTICE audit); route (billing) reject; route 0 (); route 1 (FATAL) REJECT; list; }',
  );
  expect(listing.split('\n')).toEqual([
    'INDEX  STREAM  AREA     LEVEL   ACTION',
    '0      *       *        NONE    ACCEPT',
    '1      *       *        FATAL   REJECT',
    '2      audit   *        NOTICE  ACCEPT',
    '3      *       billing  NONE    REJECT',
    '',
  ]);
  await run('memory { unroute 0; unroute (audit NOTICE); unroute (billing) REJECT; }');
  expect(target.rules()).toMatchObject([{ level: 'FATAL' }]);
  await expect(run('memory/unroute 5')).rejects.toThrow('no such rule');
  await run('memory/flush');
  expect(target.rules()).toEqual([]);
});

it.each([
  ['(audit Debug)', 'duplicate stream Debug'],
  ['(billing billing)', 'duplicate area billing'],
  ['0 (NOTICE FATAL)', 'duplicate level FATAL'],
  ['0 (nowhere) REJECT', 'nowhere is not a stream'],
])('route %s fails', async (args, message) => {
  const { run, target } = mounted();
  await expect(run(`memory/route ${args}`)).rejects.toThrow(message);
  expect(target.rules()).toEqual([]);
});

it('the format settings are variables', async () => {
  const { run, target } = mounted();
  expect(await run('memory { show-level off; show-area no; time-format %H; tag me; tag; show-level; }')).toBe(
    'me\nfalse\n',
  );
  expect([target.showLevel, target.showArea, target.timeFormat]).toEqual([false, false, '%H']);
});

it('caps the open targets, and counts neither failed nor removed ones', async () => {
  const { root, run } = shell();
  mountLog(root, { maxTargets: 1 });
  const folder = temporaryDirectory();
  const open = (name: string) => run(`sys/log/file-target "${join(folder, name)}"`);
  await expect(open('absent/a')).rejects.toThrow('ENOENT');
  await open('a');
  await expect(open('b')).rejects.toThrow('maxTargets (1)');
  expect(existsSync(join(folder, 'b'))).toBe(false);
  await run('sys/log/file-a/remove');
  await open('b');
  await run('sys/log/file-b/remove');
});

it("caps a target's rules", async () => {
  const { run, target } = mounted();
  await expect(run('memory/route ();'.repeat(1025))).rejects.toThrow('too many rules (limit 1024)');
  expect(target.rules()).toHaveLength(1024);
});

it('says when the static limit keeps a level from a rule or a message', async () => {
  const { run, target } = mounted();
  expect(await run('memory/route (VERBOSE)')).toMatch(/^warning: no VERBOSE .* passes only NOTICE and above/);
  expect(target.rules()).toHaveLength(1);
  expect(await run('memory/route 0 (statistics NOTICE)')).toContain('only MESSAGE and above');
  expect(await run('message (VERBOSE) lost')).toContain('static limit');
  expect(await run('memory { route (NOTICE); route (VERBOSE) REJECT; route (DISABLED); }')).toBe('');
  configureLimits([{ area: 'billing', level: 'VERBOSE' }]);
  onTestFinished(() => configureLimits([]));
  expect(await run('memory/route (VERBOSE); message (billing VERBOSE) kept')).toBe('');
  expect(target.read()).toMatch(/^[^\n]* kept\n$/);
});

it('chooses JSON lines and RFC 5424', async () => {
  const { run } = mounted();
  await using collector = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await run(
    `udp-target ${collector.local()} user rfc5424 { ${PLAIN} line-format json; route (); } message a`,
  );
  expect(String(await collector.read())).toMatch(/^<13>1 - \S+ - - - - {"level":"MESSAGE","message":"a"}$/);
  await run(`udp-${collector.local()}/remove`);
});
