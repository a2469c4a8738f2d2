// Which backend a TCP, UDP or Unix stream socket runs on.

import { optionalBinding, requireBinding } from '../binding/binding.js';
import type { Backend } from '../engine.js';
import { isClusterWorker } from '../node/runtime.js';

/** The backend of a socket that is no one else's concern. */
export function chooseBackend(asked: Backend | undefined): Backend {
  if (asked === 'native') requireBinding("engine: 'native'");
  // The binding would go round the permission model, which only Node enforces.
  return asked ?? (process.permission === undefined && optionalBinding() ? 'native' : 'node');
}

/** Whether a bind is one that `node:cluster` shares among its workers, which only Node can make. */
export function clusterShares(asked: Backend | undefined, beyondNode: boolean): boolean {
  return asked !== 'native' && !beyondNode && isClusterWorker();
}
