// Packets and throttling pass from module to module in nested calls, so the stack limits how long a chain of
// modules can be. The length is checked in `connect`, so that passing a packet needs no check.
import type { Connector } from './connector.js';
import { CORE } from './core-key.js';
import type { ModuleCore } from './module-core.js';

/**
 * The most modules in a chain. A longer one always overflows Node's default stack, and a lower limit would
 * refuse chains that work.
 */
export const MAX_CHAIN = 1600;

/** Whether only events drive the module, as in an `ActiveFeeder`. Its calls then start on an empty stack. */
function endsChain({ events, connectors }: ModuleCore): boolean {
  if (events.length === 0) return false;
  for (const { activity } of connectors) if (activity === 'passive') return false;
  return true;
}

/** The number of modules in the longest chain that would run through a connection of these two connectors. */
export function chainLength(output: Connector, input: Connector): number {
  const seen = new Set<ModuleCore>();

  function longestFrom(start: Connector, direction: Connector['direction']): number {
    const lengths = new Map<ModuleCore, number>();
    function visit(module: ModuleCore, depth: number): number {
      // A ring counts each of its modules once.
      if (seen.has(module)) return lengths.get(module) ?? 0;
      seen.add(module);
      let rest = 0;
      if (depth <= MAX_CHAIN && !endsChain(module)) {
        for (const end of module.connectors) {
          if (end.direction === direction && end.peer !== undefined)
            rest = Math.max(rest, visit(end.peer.module[CORE], depth + 1));
        }
      }
      lengths.set(module, rest + 1);
      return rest + 1;
    }
    return visit(start.module[CORE], 1);
  }

  return longestFrom(input, 'output') + longestFrom(output, 'input');
}
