import { closeSync, constants, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkString } from '../common/arguments.js';
import { backlogLimit, type TargetOptions } from './backlog.js';
import { DescriptorWriter } from './descriptor-writer.js';
import type { LogMessage } from './message.js';
import { Target } from './target.js';

// Without O_NONBLOCK, a named pipe that nobody reads would stop the program.
const FLAGS = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | (constants.O_NONBLOCK ?? 0);

interface OpenFile {
  readonly path: string;
  readonly fd: number;
  readonly writer: DescriptorWriter;
}

/**
 * A target that appends to a file, with one write for each message and no `fsync`. The kernel has each line
 * before the log call returns, so it survives even `SIGKILL`.
 */
export class FileTarget extends Target {
  readonly #limit: number;
  #file: OpenFile;

  /** Throws if the file cannot be opened. */
  constructor(path: string, options: TargetOptions = {}) {
    super();
    this.#limit = backlogLimit(options);
    this.#file = this.#open(path);
  }

  /** The file's absolute path. */
  get path(): string {
    return this.#file.path;
  }

  /**
   * Opens the file again, as is needed after rotation, or opens another. If that throws, the old one stays in
   * use.
   */
  reopen(path: string = this.path): void {
    Target.checkLive(this);
    const old = this.#file;
    this.#file = this.#open(path);
    this.#close(old);
  }

  /** Removes the rules and closes the file. */
  override [Symbol.dispose](): void {
    if (!this.closed) this.#close(this.#file);
    super[Symbol.dispose]();
  }

  protected write(message: LogMessage): void {
    this.#file.writer.write(this.formatText(message));
  }

  #open(path: string): OpenFile {
    const fd = openSync(checkString('path', path), FLAGS);
    const writer = new DescriptorWriter(fd, this.#limit, (error) => this.noteDropped(error));
    return { path: resolve(path), fd, writer };
  }

  #close({ fd, writer }: OpenFile): void {
    writer.end(() => {
      try {
        closeSync(fd);
      } catch (error) {
        // A network file system may report a lost write only now.
        this.noteDropped(error);
      }
    });
  }
}
