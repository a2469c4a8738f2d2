import { checkChoice } from '../common/arguments.js';
import { backlogLimit, watchExit } from './backlog.js';
import { DescriptorWriter } from './descriptor-writer.js';
import type { LogMessage } from './message.js';
import { Target } from './target.js';

/** The type of `consoleTarget`. */
export class ConsoleTarget extends Target {
  #output: 'stdout' | 'stderr' = 'stdout';
  readonly #writers: { stdout?: DescriptorWriter; stderr?: DescriptorWriter } = {};

  /** @internal */
  constructor() {
    super();
    watchExit();
  }

  /** Where the lines go. `stdout` at first. */
  get output(): 'stdout' | 'stderr' {
    return this.#output;
  }

  set output(output: 'stdout' | 'stderr') {
    this.#output = checkChoice('output', output, ['stdout', 'stderr']);
  }

  /** Only removes the rules, since the target is shared. */
  override [Symbol.dispose](): void {
    this.flush();
  }

  protected write(message: LogMessage): void {
    const output = this.#output;
    // Node's own stream queues without bound and loses its queue at exit. Making it, though, is what
    // stops a pipe from blocking. A worker's has no descriptor.
    this.#writers[output] ??= new DescriptorWriter(
      process[output].fd ?? (output === 'stdout' ? 1 : 2),
      backlogLimit({}),
      (error) => this.noteDropped(error),
    );
    this.#writers[output].write(this.formatText(message));
  }
}

/** The process's standard output. It also takes the messages until any target has had a rule. */
export const consoleTarget: ConsoleTarget = new ConsoleTarget();
