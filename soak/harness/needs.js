// What a case can ask of the machine. Each function gives the obstacle, or '' if there is none.
import { spawnSync } from 'node:child_process';
import { UNDatagramClientSocketHandle } from '../polysock.js';

export const NEEDS = {
  async binding() {
    try {
      await (await UNDatagramClientSocketHandle.open()).close();
      return '';
    } catch (error) {
      if (error.code !== 'ENOTSUP') throw error;
      return 'needs the binding';
    }
  },
  namespace() {
    if (process.geteuid() !== 0) return 'needs root';
    if (spawnSync('ip', ['-V']).error) return 'needs ip, from iproute2';
    return spawnSync('unshare', ['--net', 'true']).status === 0 ? '' : 'needs unshare --net to work';
  },
  openssl: () => (spawnSync('openssl', ['version']).error ? 'needs openssl' : ''),
};

/** Why a case cannot run here, or '' if it can. */
export async function obstacleTo({ needs = [], descriptors = 0 }, scale) {
  if (process.platform !== 'linux') return 'needs Linux';
  for (const need of needs) {
    const obstacle = await NEEDS[need]();
    if (obstacle) return obstacle;
  }
  const limit = Number(spawnSync('sh', ['-c', 'ulimit -n'], { encoding: 'utf8' }).stdout);
  const wanted = Math.ceil(descriptors * scale) + 512;
  return limit < wanted ? `needs ${wanted} descriptors, and the limit is ${limit}` : '';
}
