import { FileTarget, LEVELS, type RuleOptions, SyslogTarget, type Target } from '../../log/index.js';
import { arg } from '../args/index.js';
import { ConsoleError } from '../errors.js';
import type { Directory, ScopedDirectory } from '../tree/directory.js';
import { staticLimitWarning } from './log-limit.js';
import { parameterWords, toParameters } from './log-parameters.js';
import { table } from './table.js';

const LIMITS = [...LEVELS, 'DISABLED', 'NONE'] as const;
const MAX_RULES = 1024;

const FIELDS = [
  ['show-time', 'showTime', 'time'],
  ['show-stream', 'showStream', 'stream'],
  ['show-level', 'showLevel', 'level'],
  ['show-area', 'showArea', 'area'],
] as const;

function addRouting(directory: Directory, target: Target): void {
  const index = arg.int({ name: 'index', description: "a rule's place: 0 is first, and -1 last" });
  const action = arg.enum(['ACCEPT', 'REJECT'], {
    name: 'action',
    description: 'ACCEPT or REJECT',
    default: 'ACCEPT',
  });
  const route = (rule: RuleOptions, print: (line: string) => void, at?: number): void => {
    if (target.rules().length >= MAX_RULES) throw new ConsoleError(`too many rules (limit ${MAX_RULES})`);
    target.route(rule, at);
    const warning = rule.action === 'ACCEPT' ? staticLimitWarning(rule) : undefined;
    if (warning !== undefined) print(warning);
  };
  const unroute = (which: number | RuleOptions): void => {
    if (!target.unroute(which)) throw new ConsoleError('no such rule');
  };
  directory.command('list', {
    doc: 'Lists the rules, in order.',
    run(_, { write }) {
      const rows = target
        .rules()
        .map(({ stream, area, level, action }, at) => [
          String(at),
          stream?.name ?? '*',
          area === undefined ? '*' : area.name || '(default)',
          level,
          action,
        ]);
      write(table([['INDEX', 'STREAM', 'AREA', 'LEVEL', 'ACTION'], ...rows]));
    },
  });
  // Two overloads, since a lone optional value would always be taken for the index.
  directory.command('route', {
    doc: 'Adds a rule, by default at the end. The first rule that matches a message decides.',
    args: [index, parameterWords, action],
    run: ([at, words, action], { print }) => route({ ...toParameters(words, LIMITS), action }, print, at),
  });
  directory.command('route', {
    args: [parameterWords, action],
    run: ([words, action], { print }) => route({ ...toParameters(words, LIMITS), action }, print),
  });
  directory.command('unroute', {
    doc: 'Removes a rule, by its place or by its value.',
    args: [index],
    run: ([at]) => unroute(at),
  });
  directory.command('unroute', {
    args: [parameterWords, action],
    run: ([words, action]) => unroute({ ...toParameters(words, LIMITS), action }),
  });
  directory.command('flush', { doc: 'Removes all the rules.', run: () => target.flush() });
}

function addFormat(directory: Directory, object: Target): void {
  for (const [name, key, field] of FIELDS)
    directory.variable(name, { doc: `Whether lines show the ${field}.`, type: arg.boolean(), object, key });
  directory.variable('line-format', {
    doc: 'Whether lines are text or JSON.',
    type: arg.enum(['text', 'json']),
    object,
    key: 'lineFormat',
  });
  directory.variable('tag', {
    doc: 'Names the program in each line.',
    type: arg.string(),
    object,
    key: 'tag',
  });
  directory.variable('time-format', {
    doc: 'As for strftime, with %f for microseconds. Empty gives the time since the next message.',
    type: arg.string(),
    object,
    key: 'timeFormat',
  });
}

/**
 * Mounts a directory whose commands show and change a log target's rules and format. Its `route` command
 * fails once the target has 1,024 rules. Disposing of the result unmounts it, and leaves the target as it is.
 */
export function mountLogTarget(parent: Directory, name: string, target: Target): ScopedDirectory {
  const directory = parent.scopedDirectory(name, { doc: "A log target's rules and format." });
  addRouting(directory, target);
  addFormat(directory, target);
  directory.command('dropped', { doc: 'Prints how many messages were lost.', run: () => target.dropped });
  if (target instanceof FileTarget)
    directory.command('reopen', {
      doc: 'Opens the file again, as after rotation, or another file.',
      args: [arg.string({ name: 'file', default: '', defaultText: 'the same' })],
      run: ([file]) => target.reopen(file || undefined),
    });
  if (target instanceof SyslogTarget)
    directory.variable('show-priority', {
      doc: 'Whether a datagram starts with the syslog header.',
      type: arg.boolean(),
      object: target,
      key: 'showPriority',
    });
  return directory;
}
