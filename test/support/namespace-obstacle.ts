import { spawnSync } from 'node:child_process';

/** Why no network namespace can be made here, if none can. */
export function namespaceObstacle(): string | undefined {
  if (process.platform !== 'linux') return 'a network namespace needs Linux';
  if (process.geteuid?.() !== 0) return 'a network namespace needs root';
  if (spawnSync('ip', ['-V']).error) return 'a network namespace needs ip, from iproute2';
  const trial = spawnSync('unshare', ['--net', 'true'], { encoding: 'utf8' });
  if (trial.error) return 'a network namespace needs unshare, from util-linux';
  return trial.status === 0 ? undefined : `cannot make a network namespace: ${trial.stderr.trim()}`;
}
