import { readlinkSync } from 'node:fs';
import { ForksPoolWorker, type PoolOptions, type PoolRunnerInitializer } from 'vitest/node';
import { namespaceObstacle } from './namespace-obstacle.ts';

class UnsharedWorker extends ForksPoolWorker {
  constructor(options: PoolOptions) {
    super({
      ...options,
      execArgv: ['--net', '--', process.execPath, ...options.execArgv],
      env: { ...options.env, POLYSOCK_TEST_HOST_NAMESPACE: readlinkSync('/proc/self/ns/net') },
    });
  }

  override start(): Promise<void> {
    // The base class forks synchronously, and has no option for the executable.
    const node = process.execPath;
    process.execPath = 'unshare';
    try {
      return super.start();
    } finally {
      process.execPath = node;
    }
  }
}

let obstacle: string | undefined;

/** Starts each test file in a network namespace of its own, which ends with the worker. */
export const namespacePool: PoolRunnerInitializer = {
  name: 'namespace',
  createPoolWorker(options) {
    obstacle ??= namespaceObstacle() ?? '';
    if (!obstacle) return new UnsharedWorker(options);
    return new ForksPoolWorker({ ...options, env: { ...options.env, POLYSOCK_TEST_NO_NAMESPACE: obstacle } });
  },
};
