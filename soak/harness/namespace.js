import { execFileSync } from 'node:child_process';
import { readlinkSync } from 'node:fs';

const host = process.env.SOAK_HOST_NAMESPACE;

/** Whether this process is in a network namespace that the soak made. */
export const isolated = Boolean(host) && readlinkSync('/proc/self/ns/net') !== host;

/** Runs `ip` commands, such as 'link set lo up'. */
export function ip(...commands) {
  if (!isolated) throw new Error('not in a private network namespace');
  execFileSync('ip', ['-batch', '-'], { input: `${commands.join('\n')}\n` });
}
