// Packets and throttling pass from module to module in nested calls, so the stack bounds a chain.
// It is measured when it is connected, which costs a packet nothing.
import type { Connector } from './connector.js';
import { CORE } from './core-key.js';
import type { ModuleCore } from './module-core.js';

/** No packet gets through a longer chain on Node's default stack. A lower limit would refuse chains that work. */
export const MAX_CHAIN = 1600;

/** A module that only its events drive, such as an `ActiveFeeder`, starts each call on an empty stack. */
function endsChain({ events, connectors }: ModuleCore): boolean {
  if (events.length === 0) return false;
  for (const { activity } of connectors) if (activity === 'passive') return false;
  return true;
}

/** How many modules are in the longest chain that a connection of these two would be part of. */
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
