import { openTerminal, type TerminalOptions } from '../../../../src/console/network/terminal/index.js';

export const [UP, DOWN, RIGHT, LEFT, DELETE] = ['\x1b[A', '\x1b[B', '\x1b[C', '\x1b[D', '\x1b[3~'] as const;

export const raw = (text: string) => Buffer.from(text, 'latin1');

/** WILL TERMINAL-TYPE, WILL NAWS, a width of 40, and the type. */
export const introduction = (type: string) =>
  raw(`\xff\xfb\x18\xff\xfb\x1f\xff\xfa\x1f\0\x28\0\x18\xff\xf0\xff\xfa\x18\0${type}\xff\xf0`);

/** Ends with DO SGA, DO ECHO. */
export const XTERM = Buffer.concat([introduction('XTERM'), raw('\xff\xfd\x03\xff\xfd\x01')]);
export const DUMB = introduction('DUMB');

/** Resolves once everything that was already possible has happened. */
export const idle = () => new Promise((resolve) => setImmediate(resolve));

class FakeIO {
  readonly unread: (Buffer | Error | null)[] = [];
  readonly commands: number[] = [];
  text = '';
  #wake = () => {};

  send(...chunks: (string | Buffer | Error | null)[]): void {
    for (const chunk of chunks) this.unread.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    this.#wake();
  }

  async read(): Promise<Buffer | null> {
    while (this.unread.length === 0) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    const chunk = this.unread.shift() ?? null;
    if (chunk instanceof Error) throw chunk;
    return chunk;
  }

  write(bytes: Uint8Array | string): void {
    if (typeof bytes === 'string') this.text += bytes;
    else this.commands.push(...bytes);
  }

  /** The rows a terminal would show. */
  get screen(): string[] {
    return this.text.split('\r\n').map((row) => row.split('\r\x1b[K').at(-1) ?? '');
  }
}

function complete(line: string) {
  const start = line.lastIndexOf(' ') + 1;
  const names = ['status ', 'statistics/', 'help '];
  return { start, completions: names.filter((name) => name.startsWith(line.slice(start))) };
}

export async function connect(greeting: Buffer = XTERM, options: Partial<TerminalOptions> = {}) {
  const io = new FakeIO();
  io.send(greeting);
  const terminal = await openTerminal(io, { complete, maxLineLength: 100, ...options });
  const enter = (keys: string) => {
    io.send(keys);
    return terminal.readLine('$ ');
  };
  return { io, terminal, enter };
}
