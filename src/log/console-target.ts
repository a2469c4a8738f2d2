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

  /** Which standard stream the lines go to. The default is `'stdout'`. */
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
    // This writes to the descriptor, because `process.stdout` queues without bound and loses its queue at
    // exit. It still reads `process[output]`, since creating that stream makes a pipe non-blocking. In a
    // worker, the stream has no descriptor.
    this.#writers[output] ??= new DescriptorWriter(
      process[output].fd ?? (output === 'stdout' ? 1 : 2),
      backlogLimit({}),
      (error) => this.noteDropped(error),
    );
    this.#writers[output].write(this.formatText(message));
  }
}

/**
 * The target for the process's standard output or error. Until the first rule is added to any target, it
 * takes every message that reaches its stream's `runtimeLimit`. At exit, it waits up to 2 s for a full pipe.
 */
export const consoleTarget: ConsoleTarget = new ConsoleTarget();
