import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UDPv4ClientSocketHandle } from 'polysock';
import { expect, it, onTestFinished } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { loopbackUdp } from '../support/datagram-pairs.ts';
import { need } from '../support/skipping.ts';
import { runScript } from '../support/subprocess.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { MOMENT } from './support.ts';

const RSYSLOGD = '/usr/sbin/rsyslogd';
// Away from UTC, since RFC 3164 has local time and no zone.
const TZ = 'XYZ-5';
const FIELDS = '%programname%|%procid%|%timereported:::date-rfc3339%|%syslogseverity-text%|%msg%';

/** Starts an rsyslog that has only this input and gives the socket to which it sends what it parsed. */
async function startRsyslog(input: string): Promise<UDPv4ClientSocketHandle> {
  const results = await loopbackUdp();
  const directory = temporaryDirectory();
  const [config, ready] = [join(directory, 'conf'), join(directory, 'ready')];
  writeFileSync(
    config,
    `module(load="imuxsock" SysSock.Use="off")
    ${input}
    input(type="imuxsock" Socket="${ready}")
    template(name="fields" type="string" string="${FIELDS}")
    if $programname != "rsyslogd" then action(type="omfwd" target="127.0.0.1" port="${results.local().port}" template="fields")\n`,
  );
  const child = spawn(RSYSLOGD, ['-n', '-f', config, '-i', join(directory, 'pid')], {
    env: { TZ },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
  });
  // rsyslog announces nothing. It writes its pid once its inputs are open.
  await expect
    .poll(() => existsSync(ready) && existsSync(join(directory, 'pid')), { timeout: 10_000 })
    .toBe(true);
  return results;
}

async function freePort(): Promise<number> {
  await using socket = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  return socket.local().port;
}

async function check(input: string, address: string, rfc: number): Promise<void> {
  const results = await startRsyslog(input);
  const { stdout: pid } = await runScript(
    `import { logger, setTimeSource, SyslogTarget } from 'polysock/log';
    (await SyslogTarget.open(${JSON.stringify(address)}, ${rfc === 3164 ? '{}' : `{ rfc: ${rfc} }`})).route();
    setTimeSource({ now: () => ${MOMENT}n });
    process.stdout.write(String(process.pid));
    logger().important('the disk is full');
    process.exit();`,
    { env: { TZ } },
  );
  const [program, procid, time, severity, text] = String(await results.read()).split('|');
  expect([program, procid, severity, text?.trim()]).toEqual([
    'node',
    pid,
    'warning',
    '[IMPORTANT] the disk is full',
  ]);
  expect(time).toMatch(rfc === 3164 ? /-11-15T03:13:20\+05:00$/ : /^2023-11-14T22:13:20\.123456Z$/);
}

it.for([3164, 5424])('rsyslog parses RFC %i over UDP', async (rfc, context) => {
  if (process.platform !== 'linux') context.skip();
  need(RSYSLOGD, context);
  const port = await freePort();
  await check(
    `module(load="imudp") input(type="imudp" address="127.0.0.1" port="${port}")`,
    `127.0.0.1:${port}`,
    rfc,
  );
});

describeWithBinding('rsyslog on a Unix socket', () => {
  it.for([3164, 5424])('parses RFC %i', async (rfc, context) => {
    need(RSYSLOGD, context);
    const path = join(temporaryDirectory(), 'log');
    const parser = `UseSpecialParser="${rfc === 3164 ? 'on' : 'off'}"`;
    const time = 'IgnoreTimestamp="off" UseSysTimeStamp="off"';
    await check(`input(type="imuxsock" Socket="${path}" ${parser} ${time})`, path, rfc);
  });
});
