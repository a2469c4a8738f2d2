import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { assertPrivateNamespace, configure, withoutSanitizer } from '../../support/namespace.ts';

/** Another network namespace, which forwards packets and lasts until `remove()`. */
export async function createRouter() {
  assertPrivateNamespace();
  const env = withoutSanitizer();
  const settings = {
    'ipv4/ip_forward': 1,
    'ipv4/icmp_ratelimit': 0,
    'ipv6/icmp/ratelimit': 0,
    'ipv6/conf/all/forwarding': 1,
    'ipv6/conf/default/accept_dad': 0,
  };
  const setUp = Object.entries(settings).map(([path, value]) => `echo ${value} > /proc/sys/net/${path}`);
  // `cat` ends with this process, should that die first.
  const holder = spawn('unshare', ['--net', 'sh', '-ec', `${setUp.join('; ')}; echo; exec cat`], { env });
  await once(holder.stdout, 'data');
  const ip = (...commands: string[]) =>
    configure(
      'nsenter',
      [`--net=/proc/${holder.pid}/ns/net`, 'ip', '-batch', '-'],
      `${commands.join('\n')}\n`,
    );
  ip('link set lo up');
  return { pid: holder.pid, ip, remove: () => void holder.kill() };
}
