import { basename, extname } from 'node:path';
import { checkChoice, checkInteger, checkString } from '../../common/arguments.js';
import type { Listener, Socket } from '../../index.js';
import { type FileHandle, type SocketAddress, TCPv4ServerSocketHandle } from '../../index.js';
import { admits, isLocal } from './admission.js';
import { Connection } from './connection.js';
import { checkTimeout, type Endpoint, type ServerOptions, sharedOptions } from './options.js';
import { type ConsoleServer, closeSoon, handleOf, serverOn, whileOpen } from './server.js';
import { type ConsoleMode, MODES, Session } from './session.js';

/** The options of `serveConsole`. */
export type StreamConsoleOptions = Endpoint<Listener<'stream' | 'readable' | 'writable'>> &
  ServerOptions & {
    /**
     * The start of the prompt `name:/path$ `, by default the program's name. Inside a block, the prompt is
     * `> `.
     */
    readonly name?: string | undefined;
    /** Shown to interactive clients before the first prompt. */
    readonly welcome?: string | undefined;
    /** Whether clients get an interactive shell. The default is `'automatic'`. */
    readonly mode?: ConsoleMode | undefined;
    /**
     * Decides whether to admit a peer from another host, which it does by giving `true`. Without it, they are
     * all refused. Loopback and Unix peers are always admitted.
     */
    readonly authorize?:
      | ((peer: SocketAddress, handle: FileHandle) => boolean | Promise<boolean>)
      | undefined;
    /**
     * How much output may wait for a client that has taken nothing for a second. The default is 1 MiB, and
     * any other client may have 64 times as much. Beyond that, the connection ends with an error.
     *
     * A client's next statement waits until the kernel has the previous reply, so only log messages or one
     * command's many writes can pile up.
     */
    readonly maxQueuedBytes?: number | undefined;
    /**
     * How long a new client may take to send a whole statement, before it gets an error and is closed. The
     * default is 60 s, and `Infinity` is no limit.
     */
    readonly firstStatementTimeoutMs?: number | undefined;
    /**
     * How long a client may take to send each statement, not counting the time that its commands run. The
     * default is `Infinity`, so that a shell can stay open to watch the log.
     */
    readonly idleTimeoutMs?: number | undefined;
    /**
     * How long output may wait with none of it going out, before the connection is reset. The default is 30
     * s, and `Infinity` is no limit.
     */
    readonly writeTimeoutMs?: number | undefined;
  };

/** Serves a console on a loopback TCP port, or on a bound server handle. */
export async function serveConsole(options: StreamConsoleOptions): Promise<ConsoleServer> {
  const {
    name = programName(),
    welcome = '',
    mode = 'automatic',
    maxQueuedBytes = 1024 * 1024,
    firstStatementTimeoutMs = 60_000,
    idleTimeoutMs = Infinity,
    writeTimeoutMs = 30_000,
    ...rest
  } = options;
  const { authorize, authorizeTimeoutMs, maxClients, ...shared } = sharedOptions(rest, 'serveConsole');
  const settings = {
    ...shared,
    name: checkString('name', name),
    welcome: checkString('welcome', welcome),
    mode: checkChoice('mode', mode, MODES),
    maxQueuedBytes: checkInteger('maxQueuedBytes', maxQueuedBytes, 1),
    firstStatementTimeoutMs: checkTimeout('firstStatementTimeoutMs', firstStatementTimeoutMs),
    idleTimeoutMs: checkTimeout('idleTimeoutMs', idleTimeoutMs),
    writeTimeoutMs: checkTimeout('writeTimeoutMs', writeTimeoutMs),
  };
  const listener = await handleOf<Listener<'stream' | 'readable' | 'writable'>>(options, (bind) =>
    TCPv4ServerSocketHandle.open({ bind }),
  );
  await listener.listen();
  const connections = new Map<Connection, FileHandle>();
  const sessions = new Set<Session>();

  async function serve(
    handle: Socket<'stream' | 'readable' | 'writable'>,
    peer: SocketAddress,
  ): Promise<void> {
    const connection = new Connection(handle, settings);
    const local = isLocal(peer);
    if (listener.closed) return connection.close();
    if (!local && authorize === undefined) return connection.refuse('not authorized');
    if (connections.size >= maxClients) return connection.refuse(`too many clients (limit ${maxClients})`);
    connections.set(connection, handle);
    const session = new Session(connection, peer, settings);
    void connection.gone.then(() => {
      connections.delete(connection);
      sessions.delete(session);
    });
    if (!local && !(await admits(() => authorize?.(peer, handle) ?? false, authorizeTimeoutMs)))
      return connection.refuse('not authorized');
    if (connection.closed) return;
    sessions.add(session);
    // A broken connection ends only this session.
    await session.run().catch(() => {});
    connection.close();
  }

  void whileOpen(listener, async () => {
    const { client, from } = await listener.acceptFrom();
    serve(client, from).catch(() => client.terminate());
  });

  return serverOn(
    listener,
    () => [...sessions].map(({ client }) => client).filter(({ closed }) => !closed),
    () => {
      for (const connection of connections.keys()) connection.close();
      return Promise.all([listener, ...connections.values()].map(closeSoon));
    },
  );
}

function programName(): string {
  const script = process.argv[1] ?? 'node';
  return basename(script, extname(script));
}
