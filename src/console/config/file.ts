import { createReadStream } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { checkBoolean, checkInteger } from '../../common/arguments.js';
import type { WaitOptions } from '../../index.js';
import { ConsoleError } from '../errors.js';
import { Executor } from '../executor.js';
import { DEFAULT_MAX_STATEMENT_LENGTH } from '../language/reader.js';
import { Directory } from '../tree/directory.js';
import { type ConfigOptions, ConfigSource, type Pass } from './source.js';
import { checkSyntax, statementsOf } from './statements.js';

const DEFAULT_MAX_FILE_BYTES = 16 * 1024 * 1024;

/** How a config file is read. */
export interface ConfigFileOptions extends ConfigOptions {
  /** A file that does not exist counts as empty. One that cannot be read is still an error. */
  readonly ignoreMissing?: boolean | undefined;
  /** The size of the largest file that is accepted. The default is 16 MiB. */
  readonly maxFileBytes?: number | undefined;
  /** The most characters in one statement. The default is 65,536. */
  readonly maxStatementLength?: number | undefined;
}

/** A config file. Each `parse()` reads it again, and runs none of it if it has a syntax error. */
export class ConfigFile extends ConfigSource {
  /** The file's path. */
  readonly path: string;
  readonly #ignoreMissing: boolean;
  readonly #maxFileBytes: number;
  readonly #maxStatementLength: number;

  constructor(path: string | URL, options: ConfigFileOptions = {}) {
    const {
      ignoreMissing = false,
      maxFileBytes = DEFAULT_MAX_FILE_BYTES,
      maxStatementLength = DEFAULT_MAX_STATEMENT_LENGTH,
      ...rest
    } = options;
    super(rest);
    this.path = typeof path === 'string' ? path : fileURLToPath(path);
    this.#ignoreMissing = checkBoolean('ignoreMissing', ignoreMissing);
    this.#maxFileBytes = checkInteger('maxFileBytes', maxFileBytes, 1);
    this.#maxStatementLength = checkInteger('maxStatementLength', maxStatementLength, 1);
  }

  /** @internal */
  protected async apply({ root, write, filter, partial, signal, strict }: Pass): Promise<void> {
    const bytes = await this.#read(signal);
    const statements = () => statementsOf(bytes, this.path, this.#maxStatementLength);
    checkSyntax(statements(), strict);
    // The depth within a block that a command opened. All of such a block runs in that command's pass,
    // because no other pass runs the command, and so none could enter the block.
    let ownedDepth = 0;
    const executor = new Executor({
      root,
      write,
      strict,
      filter: {
        runs: (command) => ownedDepth > 0 || filter.runs(command),
        enters: (directory) => ownedDepth > 0 || filter.enters(directory),
        skipsUnknownIn: (directory) => ownedDepth === 0 && filter.skipsUnknownIn(directory),
      },
    });
    for (const statement of statements()) {
      const onlyPrints = statement.kind === 'builtin' && statement.name !== 'cd' && statement.name !== 'exit';
      // `echo`, `help` and the listings belong to no directory, and would otherwise print in every pass.
      if (onlyPrints && partial && ownedDepth === 0) continue;
      signal?.throwIfAborted();
      const value = await executor.run(statement);
      if (executor.exited) return;
      if (statement.kind === 'close' && ownedDepth > 0) ownedDepth--;
      if (
        statement.kind === 'command' &&
        statement.opensBlock &&
        (ownedDepth > 0 || value instanceof Directory)
      )
        ownedDepth++;
    }
  }

  /** Reads the file. It counts the bytes as they come, because pipes and devices do not report a size. */
  async #read(signal: AbortSignal | undefined): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    try {
      for await (const chunk of createReadStream(this.path, { signal }) as AsyncIterable<Buffer>) {
        size += chunk.length;
        if (size > this.#maxFileBytes)
          throw new RangeError(`larger than ${this.#maxFileBytes} bytes (maxFileBytes)`);
        chunks.push(chunk);
      }
    } catch (cause) {
      signal?.throwIfAborted();
      const { code, message } = cause as NodeJS.ErrnoException;
      if (!(this.#ignoreMissing && code === 'ENOENT'))
        throw new ConsoleError(`${this.path}: cannot be read: ${message}`, {
          code: 'ERR_CONSOLE_FILE',
          cause,
        });
    }
    return Buffer.concat(chunks);
  }
}

/** Runs a config file from top to bottom. Rejects with a `ConsoleError` at the first error. */
export async function parseFile(
  path: string | URL,
  { signal, ...options }: ConfigFileOptions & WaitOptions = {},
): Promise<void> {
  await new ConfigFile(path, options).parse(undefined, { signal });
}
