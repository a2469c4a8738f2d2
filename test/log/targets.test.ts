import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { FileTarget, type LogMessage, logger, StreamTarget, StringTarget, Target } from 'polysock/log';
import { describe, expect, it } from 'vitest';
import { runScript, ulimit } from '../support/subprocess.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { capture, PRELUDE, plain } from './support.ts';

const log = logger();
const onUnix = it.skipIf(process.platform === 'win32');

class Custom extends Target {
  constructor(readonly take: (lines: string[]) => unknown) {
    super();
  }

  protected write(message: LogMessage): unknown {
    return this.take(this.formatLines(message));
  }
}

describe('the console target', () => {
  it('writes to stdout or stderr', async () => {
    const result = await runScript(`${PRELUDE}
      log.message('out');
      consoleTarget.output = 'stderr';
      log.message('err');`);
    expect(result).toEqual({ code: 0, stdout: 'out\n', stderr: 'err\n' });
  });

  onUnix.each(['process.exit()', 'throw new Error()', ''])(
    'loses nothing on a full pipe before "%s"',
    async (end) => {
      const { stdout } = await runScript(
        `${PRELUDE}
      process.on('exit', () => log.message('last'));
      for (let i = 0; i < 5000; i++) log.message(String(i).padEnd(99, '.'));
      ${end}`,
        { wrapper: ['sh', '-c', '"$@" | (read -r first; echo "$first"; sleep 0.2; cat)', 'sh'] },
      );
      const lines = Array.from({ length: 5000 }, (_, i) => String(i).padEnd(99, '.'));
      expect(stdout.split('\n')).toEqual([...lines, 'last', '']);
    },
  );

  onUnix('counts drops once its reader has gone', async () => {
    const { stderr } = await runScript(
      `${PRELUDE}
      while (!consoleTarget.lastError) log.message('a');
      console.error(consoleTarget.lastError.code, consoleTarget.dropped > 0);`,
      { wrapper: ['sh', '-c', '"$@" | true', 'sh'] },
    );
    expect(stderr).toBe('EPIPE true\n');
  });
});

describe('a file target', () => {
  it('appends, reopens, and throws if it cannot open', () => {
    const path = join(temporaryDirectory(), 'log');
    writeFileSync(path, 'old\n');
    const target = plain(new FileTarget(path)).route();
    log.message('a');
    renameSync(path, `${path}.1`);
    target.reopen();
    expect(() => target.reopen(join(`${path}.none`, 'log'))).toThrow('ENOENT');
    log.message('b');
    target.reopen(`${path}.2`);
    log.message('c');
    const texts = ['.1', '', '.2'].map((suffix) => readFileSync(path + suffix, 'utf8'));
    expect(texts).toEqual(['old\n[MESSAGE] a\n', '[MESSAGE] b\n', '[MESSAGE] c\n']);
    expect(() => new FileTarget(join(`${path}.none`, 'log'))).toThrow('ENOENT');
  });

  it.each(['process.exit()', "process.kill(process.pid, 'SIGKILL')"])(
    'has the line before %s',
    async (end) => {
      const path = join(temporaryDirectory(), 'log');
      await runScript(
        `${PRELUDE} bare(new FileTarget(${JSON.stringify(path)})).route(); log.fatal('last'); ${end}`,
      );
      expect(readFileSync(path, 'utf8')).toBe('last\n');
    },
  );

  onUnix('counts drops when the file can grow no more', async () => {
    const { stdout } = await runScript(
      `${PRELUDE}
      const file = new FileTarget(${JSON.stringify(join(temporaryDirectory(), 'log'))}).route();
      for (let i = 0; i < 100; i++) log.message('a');
      console.log(file.lastError.code, file.dropped > 50);`,
      { wrapper: ulimit('-f 1') },
    );
    expect(stdout).toBe('EFBIG true\n');
  });

  onUnix('drops for a stalled pipe, and lets the process exit', async () => {
    const path = join(temporaryDirectory(), 'fifo');
    execFileSync('mkfifo', [path]);
    const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const result = await runScript(`${PRELUDE}
      const file = new FileTarget(${JSON.stringify(path)}, { maxQueuedBytes: 4096 }).route();
      for (let i = 0; i < 5000; i++) log.message('x'.repeat(1000));
      console.log(file.dropped > 3500);`);
    closeSync(reader);
    expect(result).toEqual({ code: 0, stdout: 'true\n', stderr: '' });
  });
});

describe('a string target', () => {
  it('is read and cleared, and drops while full', () => {
    const target = plain(new StringTarget({ maxQueuedBytes: 20 })).route();
    for (const text of 'abc') log.message(text);
    expect([target.read(), target.dropped]).toEqual(['[MESSAGE] a\n[MESSAGE] b\n', 1]);
    target.clear();
    log.message('d');
    expect(target.read()).toBe('[MESSAGE] d\n');
  });
});

describe('a stream target', () => {
  it('writes to any stream', () => {
    const stream = new PassThrough({ encoding: 'utf8' });
    plain(new StreamTarget(stream)).route();
    log.message('a');
    expect(stream.read()).toBe('[MESSAGE] a\n');
  });

  it.each([false, true])('drops while the stream stalls (objectMode %s)', (objectMode) => {
    const stream = new Writable({ objectMode, write() {} });
    const target = plain(new StreamTarget(stream, { maxQueuedBytes: 120 })).route();
    for (let i = 0; i < 100; i++) log.message('a');
    expect(target.dropped).toBe(90);
  });

  it('outlives a stream that fails', async () => {
    const failure = new Error('broken');
    const stream = new Writable({ write: (_chunk, _encoding, done) => done(failure) });
    const target = plain(new StreamTarget(stream)).route();
    log.message('a');
    await new Promise((resolve) => stream.on('close', resolve));
    log.message('b');
    expect([target.dropped, target.lastError]).toEqual([2, failure]);
  });
});

describe('a custom target', () => {
  it('gets messages, and can format them', () => {
    const lines: string[] = [];
    plain(new Custom((more) => lines.push(...more))).route();
    log.message('a\nb');
    expect(lines).toEqual(['[MESSAGE] a', '[MESSAGE] b']);
  });

  it('harms nobody when it throws, rejects or logs', async () => {
    const rejection = Promise.reject(new Error('later'));
    const faults = [() => JSON.parse('{'), () => rejection];
    const faulty = faults.map((fault) => plain(new Custom(fault)).route({ level: 'FATAL' }));
    faulty.push(plain(new Custom(() => log.message('inner'))).route());
    const healthy = capture();
    log.fatal('outer');
    await expect(rejection).rejects.toThrow('later');
    expect(faulty.map(({ dropped }) => dropped)).toEqual([1, 1, 1]);
    expect(healthy.read()).toBe('[MESSAGE] inner\n[FATAL] outer\n');
  });
});
