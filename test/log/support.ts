import { configureLimits, type LogMessage, StringTarget, setTimeSource, Target } from 'polysock/log';
import { afterEach, onTestFinished } from 'vitest';

/** 2023-11-14 22:13:20.123456789 UTC. */
export const MOMENT = 1_700_000_000_123_456_789n;

afterEach(() => {
  configureLimits([]);
  setTimeSource();
});

/** Leaves only the level and the area in the prefix, and disposes of the target after the test. */
export function plain<T extends Target>(target: T): T {
  target.showTime = false;
  target.tag = '';
  onTestFinished(() => target[Symbol.dispose]());
  return target;
}

/** A string target that takes everything. */
export const capture = (): StringTarget => plain(new StringTarget()).route({ level: 'VERBOSE' });

/** Keeps the messages that it gets. */
class Recorder extends Target {
  readonly messages: LogMessage[] = [];

  get texts(): string[] {
    return this.messages.map(({ text }) => text);
  }

  protected write(message: LogMessage): void {
    this.messages.push(message);
  }
}

/** A recorder without rules. */
export const recorder = (): Recorder => plain(new Recorder());

/** The start of a child's script. */
export const PRELUDE = `
  import { consoleTarget, defineStream, FileTarget, logger, StringTarget, SyslogTarget } from 'polysock/log';
  const log = logger();
  const bare = (target) => Object.assign(target, { showTime: false, showLevel: false, tag: '' });
  bare(consoleTarget);
`;
