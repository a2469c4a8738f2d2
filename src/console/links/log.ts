import { basename } from 'node:path';
import { refuseUnknownOptions } from '../../common/arguments.js';
import {
  areas,
  consoleTarget,
  Debug,
  defaultArea,
  FileTarget,
  LEVELS,
  logger,
  SYSLOG_FACILITIES,
  SyslogTarget,
  streams,
  type Target,
} from '../../log/index.js';
import { arg } from '../args/index.js';
import { ConsoleError } from '../errors.js';
import { lines } from '../listings.js';
import type { ConsoleClient } from '../network/client.js';
import { Directory, root as defaultRoot } from '../tree/directory.js';
import { staticLimitWarning } from './log-limit.js';
import { parameterWords, toParameters } from './log-parameters.js';
import { mountLogTarget } from './log-target.js';
import { Quota } from './quota.js';
import { systemDirectory } from './system.js';

/** The options of `mountLog`. */
export interface MountLogOptions {
  /** How many targets its commands may have open. 64 by default. */
  readonly maxTargets?: number | undefined;
}

const clientDirectories = new WeakMap<ConsoleClient, Directory>();

/** Opens and mounts a target that the console owns, and so may remove. */
async function adopt(
  parent: Directory,
  name: string,
  quota: Quota,
  open: () => Target | Promise<Target>,
): Promise<Directory> {
  let target: Target | undefined;
  const close = (): void => {
    target?.[Symbol.dispose]();
    quota.giveBack();
  };
  quota.take();
  try {
    target = await open();
    const directory = mountLogTarget(parent, name, target);
    directory.command('remove', {
      doc: 'Closes the target, and removes this directory.',
      run() {
        if (!target?.closed) close();
        directory.unlink();
      },
    });
    return directory;
  } catch (error) {
    close();
    throw error;
  }
}

function directoryOf(client: ConsoleClient | undefined): Directory {
  if (client === undefined) throw new ConsoleError('only a network client has a log target');
  // Outside the tree, so that no other client reaches it and nothing is left when this one goes.
  const directory =
    clientDirectories.get(client) ?? mountLogTarget(new Directory(), 'self', client.logTarget);
  clientDirectories.set(client, directory);
  return directory;
}

/**
 * Mounts and returns `/sys/log`, whose commands route the log and create targets. Later calls for the same
 * root return the same directory, and their options have no effect.
 *
 * Whoever reaches this directory can append to any file that the process can, and send datagrams anywhere.
 */
export function mountLog(
  root: Directory = defaultRoot,
  { maxTargets = 64, ...rest }: MountLogOptions = {},
): Directory {
  refuseUnknownOptions(rest, 'mountLog');
  const quota = new Quota('maxTargets', maxTargets);
  return systemDirectory(root, 'log', "The logger's streams, areas and targets.", (directory) =>
    addCommands(directory, quota),
  );
}

function addCommands(directory: Directory, quota: Quota): void {
  mountLogTarget(directory, 'console', consoleTarget);
  directory.command('streams', { doc: 'Lists the streams.', run: (_, { write }) => write(lines(streams())) });
  directory.command('areas', { doc: 'Lists the areas.', run: (_, { write }) => write(lines(areas())) });
  directory.command('message', {
    doc: 'Logs a message.',
    args: [{ ...parameterWords, default: [] }, arg.string({ name: 'text' })],
    run([words, text], { print }) {
      const parameters = toParameters(words, LEVELS);
      logger(parameters).log(text);
      const warning = staticLimitWarning({ stream: Debug, area: defaultArea, ...parameters });
      if (warning !== undefined) print(warning);
    },
  });
  directory.command('file-target', {
    doc: 'Makes a target that appends to a file, and gives its directory.',
    args: [
      arg.string({ name: 'file' }),
      arg.string({ name: 'name', default: '', defaultText: "file- and the file's name" }),
    ],
    run: ([file, name]) =>
      adopt(directory, name || `file-${basename(file)}`, quota, () => new FileTarget(file)),
  });
  directory.command('udp-target', {
    doc: 'Makes a syslog target, and gives its directory.',
    args: [
      arg.string({ name: 'address', description: 'a host, and a port unless it is 514' }),
      arg.enum(SYSLOG_FACILITIES, {
        name: 'facility',
        description: SYSLOG_FACILITIES.join(' '),
        default: 'USER',
      }),
      arg.enum(['RFC3164', 'RFC5424'], {
        name: 'header',
        description: 'RFC3164 or RFC5424',
        default: 'RFC3164',
      }),
    ],
    run: ([address, facility, header]) =>
      adopt(directory, `udp-${basename(address)}`, quota, () =>
        SyslogTarget.open(address, { facility, rfc: header === 'RFC5424' ? 5424 : 3164 }),
      ),
  });
  directory.command('self', {
    doc: "Gives the directory of the calling client's own target.",
    run: (_, { client }) => directoryOf(client),
  });
}
