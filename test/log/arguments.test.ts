import { UDPv4ClientSocketHandle } from 'polysock';
import {
  configureLimits,
  defineStream,
  type LogMessage,
  logger,
  StreamTarget,
  StringTarget,
  SyslogTarget,
  Target,
} from 'polysock/log';
import { statisticsLogger } from 'polysock/stats';
import { expect, it } from 'vitest';

const misspelt = { levle: 'FATAL' } as never;

it.each<[string, () => unknown]>([
  ['a logger', () => logger(misspelt)],
  ['a rule', () => new StringTarget().route(misspelt)],
  ['a static limit', () => configureLimits([misspelt])],
  ['a stream', () => defineStream('unmade', misspelt)],
  ['a target', () => new StringTarget(misspelt)],
  ['a syslog target', () => SyslogTarget.open('127.0.0.1:0', misspelt)],
  ['a statistics logger', () => statisticsLogger('', misspelt)],
])('refuses a misspelt option of %s', async (_, make) => {
  await expect(async () => make()).rejects.toMatchObject({
    code: 'ERR_INVALID_ARG_VALUE',
    message: expect.stringContaining('"levle" is not an option'),
  });
});

it.each<[string, () => unknown]>([
  ['stream', () => logger({ stream: null as never })],
  ['stream', () => new StreamTarget({} as never)],
  ['to', () => SyslogTarget.open(514 as never)],
  ['index', () => new StringTarget().route({}, '0' as never)],
])('names a %s of the wrong type', async (name, make) => {
  await expect(async () => make()).rejects.toMatchObject({
    code: 'ERR_INVALID_ARG_TYPE',
    message: expect.stringContaining(`"${name}" must be`),
  });
});

it('lets a target have a member named receiver, and keeps what it throws as a cause', () => {
  class Pager extends Target {
    readonly receiver = 'on call';
    protected write({ text }: LogMessage): void {
      throw `${this.receiver}: ${text}`;
    }
  }
  using pager = new Pager().route();
  logger().fatal('down');
  expect(pager.lastError).toBeInstanceOf(Error);
  expect(pager.lastError?.cause).toBe('on call: down');
});

it('cancels the opening of a syslog target, and closes one twice', async () => {
  await using collector = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  const controller = new AbortController();
  const opening = SyslogTarget.open(collector.local(), { signal: controller.signal });
  controller.abort('enough');
  await expect(opening).rejects.toBe('enough');

  const target = (await SyslogTarget.open(collector.local())).route();
  logger().fatal('last');
  expect(target.closed).toBe(false);
  await Promise.all([target.close(), target.close()]);
  expect([target.closed, target.rules()]).toEqual([true, []]);
  expect(String(await collector.read())).toMatch(/ last$/);
});
