import { scheduler } from '../../scheduler/index.js';
import { arg } from '../args/index.js';
import { type Directory, root as defaultRoot } from '../tree/directory.js';
import { systemDirectory } from './system.js';
import { table } from './table.js';

/**
 * Mounts and returns `/sys/scheduler`, whose commands list the scheduler's events and control its watchdog.
 * Later calls for the same root return the same directory.
 */
export function consoleDir(root: Directory = defaultRoot): Directory {
  return systemDirectory(root, 'scheduler', "The scheduler's events and watchdog.", addCommands);
}

function addCommands(directory: Directory): void {
  directory.command('events', {
    doc: 'Lists the enabled events.',
    run: (_, { write }) =>
      write(table([['KIND', 'NAME'], ...scheduler.events().map(({ kind, name }) => [kind, name])])),
  });
  directory.variable('watchdog-timeout', {
    doc: 'How many milliseconds a callback may take before it is reported. 0 is off.',
    type: arg.float(),
    object: scheduler,
    key: 'watchdogTimeout',
  });
  directory.variable('watchdog-abort', {
    doc: 'Whether an overrun aborts the process.',
    type: arg.boolean(),
    object: scheduler,
    key: 'watchdogAbort',
  });
  directory.command('watchdog-events', {
    doc: 'Prints the number of overruns, and resets it.',
    run: () => scheduler.watchdogEvents(),
  });
}
