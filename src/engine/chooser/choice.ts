// Which backend a TCP, UDP or Unix stream socket runs on.

import { optionalBinding, requireBinding } from '../binding/binding.js';
import type { Backend } from '../engine.js';
import { isClusterWorker } from '../node/runtime.js';

/** The backend that was asked for, or else the default: the binding, wherever it loads. */
export function chooseBackend(asked: Backend | undefined): Backend {
  if (asked === 'native') requireBinding("engine: 'native'");
  // Under the permission model the default is Node, because the binding would bypass its checks.
  return asked ?? (process.permission === undefined && optionalBinding() ? 'native' : 'node');
}

/** Whether `node:cluster` should share this socket among its workers, in which case Node has to make it. */
export function clusterShares(asked: Backend | undefined, needsBinding: boolean): boolean {
  return asked !== 'native' && !needsBinding && isClusterWorker();
}
