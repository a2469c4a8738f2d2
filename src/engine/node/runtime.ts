// What this Node can do, and how it was started.

import type { Cluster } from 'node:cluster';

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);

/** Older versions take the `reusePort` option and ignore it. */
export const nodeHasReusePort = major > 23 || (major === 23 && minor >= 1) || (major === 22 && minor >= 12);

/** Tests `process.send` first, so that a process without a parent channel never loads `node:cluster`. */
export function isClusterWorker(): boolean {
  return (
    process.send !== undefined && (process.getBuiltinModule('node:cluster') as unknown as Cluster).isWorker
  );
}
