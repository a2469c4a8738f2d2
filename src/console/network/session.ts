import { masked } from '../../common/text.js';
import { clearTimeout } from '../../common/timers.js';
import type { SocketAddress } from '../../index.js';
import { ConsoleError, syntaxError } from '../errors.js';
import { Executor } from '../executor.js';
import { encodingOf } from '../language/decoder.js';
import { ScriptReader } from '../language/script.js';
import type { Statement } from '../language/statement.js';
import { forTerminal } from '../output.js';
import type { Directory } from '../tree/directory.js';
import { ConsoleClient } from './client.js';
import { complete } from './completion.js';
import type { Connection } from './connection.js';
import { Entry } from './entry.js';
import { FirstLineGuard, isHttp } from './first-line.js';
import { type Recipient, runEach } from './statements.js';
import { openTerminal, type Terminal } from './terminal/index.js';
import { startTimeout } from './timeouts.js';

/** The modes of a stream server. */
export const MODES: readonly ConsoleMode[] = ['automatic', 'interactive', 'non-interactive'];
/**
 * Whether clients get an interactive shell with a prompt. In `automatic` mode, a client gets one unless it
 * sends something other than telnet negotiation within its first 500 ms.
 */
export type ConsoleMode = 'automatic' | 'interactive' | 'non-interactive';

const SILENCE_MS = 500;
const CONTINUATION_PROMPT = '> ';
/** Starts a telnet command, or the byte-order mark of UTF-16LE. */
const TELNET_IAC = 0xff;

/** What the sessions of one server share. */
interface SessionSettings {
  readonly root: Directory | undefined;
  readonly name: string;
  readonly welcome: string;
  readonly mode: ConsoleMode;
  readonly strict: boolean;
  readonly maxStatementLength: number;
  readonly firstStatementTimeoutMs: number;
  readonly idleTimeoutMs: number;
}

/** The dialogue with one admitted client. */
export class Session implements Recipient {
  readonly client: ConsoleClient;
  readonly #connection: Connection;
  readonly #settings: SessionSettings;
  #terminal: Terminal | undefined = undefined;
  /** Closes the connection if the next statement does not come in time. */
  #statementTimer: NodeJS.Timeout | undefined = undefined;
  /** Whether a terminal's first line has been seen not to be an HTTP request. */
  #checkedForHttp = false;

  constructor(connection: Connection, peer: SocketAddress, settings: SessionSettings) {
    this.#connection = connection;
    this.#settings = settings;
    this.client = new ConsoleClient(peer, (text) => this.#send(text));
    connection.onClose = () => {
      clearTimeout(this.#statementTimer);
      this.client.leave();
    };
  }

  get closed(): boolean {
    return this.#connection.closed;
  }

  /** Resolves when there is nothing more to run. */
  async run(): Promise<void> {
    const { firstStatementTimeoutMs, idleTimeoutMs } = this.#settings;
    this.#expectStatement(Math.min(firstStatementTimeoutMs, idleTimeoutMs));
    const interactive = await this.#isInteractive();
    const executor = new Executor({
      root: this.#settings.root,
      client: this.client,
      write: (text) => this.#send(text),
      warn: (message) => this.#send(`warning: ${message}\n`),
      strict: this.#settings.strict,
      interactive,
    });
    await (interactive ? this.#converse(executor) : this.#runScript(executor));
  }

  report(error: ConsoleError): void {
    this.#send(`error: ${this.#terminal ? error.reason : error.message}\n`);
  }

  ready(): Promise<void> {
    return this.#connection.flushed();
  }

  #send(text: string): void {
    if (!this.closed) (this.#terminal ?? this.#connection).write(forTerminal(text));
  }

  #expectStatement(timeoutMs: number): void {
    if (this.closed) return;
    this.#statementTimer = startTimeout(timeoutMs, () => {
      this.report(new ConsoleError(`no statement for ${timeoutMs} ms`));
      this.#connection.close();
    });
  }

  /** Runs statements with the idle timer stopped, because a client is not idle while its commands run. */
  async #runEach(executor: Executor, items: readonly (Statement | ConsoleError)[]): Promise<void> {
    if (items.length === 0) return;
    clearTimeout(this.#statementTimer);
    await runEach(executor, items, this);
    this.#expectStatement(this.#settings.idleTimeoutMs);
  }

  async #isInteractive(): Promise<boolean> {
    if (this.#settings.mode !== 'automatic') return this.#settings.mode === 'interactive';
    const first = await this.#connection.peek(SILENCE_MS);
    return first === undefined || (first?.[0] === TELNET_IAC && encodingOf(first) === 'UTF-8');
  }

  async #runScript(executor: Executor): Promise<void> {
    const reader = new ScriptReader(undefined, this.#settings.maxStatementLength);
    const guard = new FirstLineGuard();
    for (let ended = false; !ended; ) {
      const data = await this.#connection.read();
      ended = data === null;
      const text = guard.pass(reader.decode(data), ended);
      if (text === undefined) return;
      const items = reader.push(text).concat(ended ? reader.end() : []);
      // After bytes that are not text, nothing from the same chunk runs, just as nothing in such a file
      // would.
      await this.#runEach(executor, reader.garbled ? [reader.garbled] : items);
      if (executor.exited || reader.garbled || reader.overflowed) return;
    }
    if (executor.inBlock) this.report(syntaxError("'}' expected"));
  }

  async #converse(executor: Executor): Promise<void> {
    const { welcome, maxStatementLength } = this.#settings;
    const terminal = await openTerminal(this.#connection, {
      complete: (line) => complete(executor, line),
      maxLineLength: maxStatementLength,
    });
    this.#terminal = terminal;
    try {
      if (welcome !== '') this.#send(welcome.endsWith('\n') ? welcome : `${welcome}\n`);
      while (!executor.exited && !this.closed) {
        const items = await this.#readEntry(terminal, executor.path);
        if (items === null) return;
        await this.#runEach(executor, items);
      }
    } catch (error) {
      // The dialogue ends here. An overlong line was not checked for HTTP, so a request's body could follow
      // it.
      if (error instanceof ConsoleError) this.report(error);
    } finally {
      terminal.close();
    }
  }

  /** Reads lines until they are complete. Gives `null` when the dialogue is over. */
  async #readEntry(terminal: Terminal, path: string): Promise<(Statement | ConsoleError)[] | null> {
    const { name, maxStatementLength, strict } = this.#settings;
    const entry = new Entry(maxStatementLength);
    for (let continues = false; ; continues = true) {
      const line = await terminal.readLine(
        continues ? CONTINUATION_PROMPT : masked(`${name}:${path}$ `),
        continues,
      );
      if (line === undefined) return [];
      if (line === null && continues)
        throw syntaxError(entry.unfinished === 'block' ? "'}' expected" : "';' expected");
      if (line === null || (!this.#checkedForHttp && isHttp(line))) return null;
      this.#checkedForHttp ||= line.trim() !== '';
      entry.add(line);
      const { unfinished } = entry;
      // Enter ends a statement that was typed, but in a paste it is only space, as it is in a file.
      const goesOn =
        unfinished === 'block' ||
        (unfinished !== undefined &&
          (await terminal.pasteMatches(unfinished === 'argument' ? /./s : /[;{}]/)));
      if (!goesOn) return entry.end(strict);
    }
  }
}
