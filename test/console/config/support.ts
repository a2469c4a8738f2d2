import { arg, createRoot } from 'polysock/console';
import { temporaryFile } from '../../support/temporary.ts';

/** The path of a configuration file that lasts as long as the test. */
export const saved = (content: string | Uint8Array): string => temporaryFile(content, 'a.conf');

/** A tree whose commands note their calls. */
export function plant() {
  const root = createRoot();
  const calls: string[] = [];
  const note = (name: string) => (values: readonly unknown[]) => void calls.push([name, ...values].join(':'));
  const [pump, log] = [root.directory('pump'), root.directory('log')];
  pump.command('run', { args: [arg.int(), arg.string({ default: 'fill' })], run: note('run') });
  pump.command('stop', { run: note('stop') });
  pump.variable('name', { type: arg.string(), get: () => 'P1', set: (name) => note('name')([name]) });
  log.command('level', { args: [arg.int()], run: note('level') });
  return { root, pump, log, calls, note };
}
