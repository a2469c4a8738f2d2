import { quote } from '../common/text.js';
import type { ServerSocketHandle, Socket, WaitOptions } from '../index.js';
import {
  type ClientSocketHandle,
  checkSocketCast,
  type FileHandle,
  makeSocketPolicy,
  ReadablePolicy,
  StreamFramingPolicy,
  WritablePolicy,
} from '../index.js';
import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

const POLICIES = { read: makeSocketPolicy(ReadablePolicy), write: makeSocketPolicy(WritablePolicy) };
const READABLE_STREAM = makeSocketPolicy(ReadablePolicy, StreamFramingPolicy);

type Source = Socket<'readable'>;
type Sink = Socket<'writable'>;
type Server = FileHandle & { acceptable(): boolean; waitAcceptable(options: WaitOptions): Promise<void> };

/** What an `FdEvent` can watch for. */
export type WatchKind = 'read' | 'write';
/** What an `FdEvent` reports. It reports `'hangup'` and `'error'` without being asked to. */
export type ReadyKind = WatchKind | 'hangup' | 'error';
/** What a handle of this type can be watched for. */
export type WatchKindOf<Handle> =
  | (Handle extends Source | { acceptable(): boolean } ? 'read' : never)
  | (Handle extends Sink ? 'write' : never);

const owners = {
  read: new WeakMap<FileHandle, { name: string }>(),
  write: new WeakMap<FileHandle, { name: string }>(),
};

function isReady(handle: FileHandle, kind: WatchKind): boolean {
  if (handle.role === 'server') return (handle as Server).acceptable();
  return kind === 'read' ? (handle as Source).readable() : (handle as Sink).writable();
}

function untilReady(handle: FileHandle, kind: WatchKind, options: WaitOptions): Promise<void> {
  if (handle.role === 'server') return (handle as Server).waitAcceptable(options);
  return kind === 'read' ? (handle as Source).waitReadable(options) : (handle as Sink).waitWritable(options);
}

/** Works out whether an accept would return a client or fail, without accepting. */
function serverReadiness(server: Server): ReadyKind[] {
  if (!server.acceptable()) return [];
  return server.state().queuedClients ? ['read'] : ['read', 'error'];
}

/** Works out whether a read would return data, reach the end or fail, without reading. */
function readiness(source: Source): ReadyKind[] {
  if (!source.readable()) return [];
  if (source.available() > 0) return ['read'];
  if (checkSocketCast(source as FileHandle & { role: 'client' }, READABLE_STREAM)) {
    return ['read', (source as ClientSocketHandle<typeof READABLE_STREAM>).eof() ? 'hangup' : 'error'];
  }
  const { queuedDatagrams, readEnded } = source.state();
  return queuedDatagrams ? ['read'] : ['read', readEnded ? 'hangup' : 'error'];
}

/**
 * An event that fires for as long as a handle is ready. It consumes nothing. A handle can have one enabled
 * event for each kind, and each `share()` counts as a handle of its own. Out-of-band data is not reported.
 *
 * The action gets a list of conditions:
 *
 * - `'read'` or `'write'`: there is data to read, room to write, or a client for a server to `accept()`.
 *
 * - `'read'` and `'hangup'`: the input has ended. This repeats until the event is disabled.
 *
 * - `'hangup'`: the handle is watched for writing after `shutdownWrite()`. This also repeats.
 *
 * - `'error'`, along with the ready kinds: a read or an accept would fail.
 *
 * The event disables itself and fires one last time in two cases. It reports `'hangup'` when the handle is
 * closed or released, and `'error'` if the handle is not connected or not listening.
 */
export class FdEvent<
  Handle extends ClientSocketHandle | ServerSocketHandle = ClientSocketHandle,
> extends SchedulerEvent<[ready: readonly ReadyKind[]]> {
  #handle: Handle;
  #kinds: readonly WatchKind[];
  #watching: { readonly controller: AbortController; readonly waits: Set<WatchKind> } | undefined = undefined;
  /** Whether a wait for readiness was rejected, as happens before the handle has connected. */
  #refused = false;

  constructor(
    name: string,
    handle: Handle,
    kinds: readonly WatchKindOf<Handle>[],
    action: (ready: readonly ReadyKind[]) => unknown,
    options: EventOptions = {},
  ) {
    super(name, 'fd', action);
    this.#handle = handle;
    this.#kinds = this.#checked(handle, kinds);
    this.begin(options);
  }

  /** The handle that is watched. It can be replaced. */
  get handle(): Handle {
    return this.#handle;
  }

  set handle(handle: Handle) {
    this.#change(handle, this.#kinds);
  }

  /**
   * The conditions that are watched for. They can be replaced, and a server can only be watched for `'read'`.
   */
  get kinds(): readonly WatchKind[] {
    return this.#kinds;
  }

  set kinds(kinds: readonly WatchKindOf<Handle>[]) {
    this.#change(this.#handle, kinds);
  }

  /** @internal */
  protected override claim(): void {
    this.#checkFree(this.#handle, this.#kinds);
    for (const kind of this.#kinds) owners[kind].set(this.#handle, this);
  }

  /** @internal */
  protected override unclaim(): void {
    for (const kind of this.#kinds) owners[kind].delete(this.#handle);
  }

  /** @internal */
  protected override watch(on: boolean): void {
    this.#watching?.controller.abort(STOPPED);
    this.#watching = on ? { controller: new AbortController(), waits: new Set() } : undefined;
    this.#refused = false;
    this.#wait();
  }

  /** @internal */
  protected fire(): void {
    const over = this.#handle.closed ? 'hangup' : this.#refused ? 'error' : undefined;
    if (over !== undefined) this.disable();
    const ready: ReadyKind[] = over === undefined ? this.#ready() : [over];
    try {
      if (ready.length > 0) this.act(ready);
    } finally {
      this.#wait();
    }
  }

  #ready(): ReadyKind[] {
    const handle: FileHandle = this.#handle;
    if (handle.role === 'server') return this.#kinds.length > 0 ? serverReadiness(handle as Server) : [];
    const found = POLICIES.read.isBaseOf(handle.policy) ? readiness(handle as Source) : [];
    // A failure concerns a writer too, but the end of the input does not.
    const ready: ReadyKind[] = this.#kinds.includes('read')
      ? found
      : found.filter((kind) => kind === 'error');
    if (!this.#kinds.includes('write')) return ready;
    if ((handle as Sink).writable()) ready.push('write');
    // After `shutdownWrite()`, every wait ends at once. Reporting a hangup lets the action stop that loop.
    else if (handle.state().writeEnded && !ready.includes('hangup')) ready.push('hangup');
    return ready;
  }

  #wait(): void {
    const watching = this.#watching;
    if (watching === undefined) return;
    const handle: FileHandle = this.#handle;
    const { signal } = watching.controller;
    for (const kind of this.#kinds) {
      if (watching.waits.has(kind)) continue;
      if (isReady(handle, kind)) {
        dispatcher.markDue(this.task);
        continue;
      }
      watching.waits.add(kind);
      const woken = (refused: boolean): void => {
        if (signal.aborted) return;
        watching.waits.delete(kind);
        this.#refused ||= refused;
        dispatcher.markDue(this.task);
      };
      untilReady(handle, kind, { signal }).then(
        () => woken(false),
        () => woken(true),
      );
    }
  }

  #checked(handle: Handle, kinds: readonly WatchKind[]): readonly WatchKind[] {
    if (handle?.role !== 'client' && handle?.role !== 'server')
      throw this.wrongArgument('handle', 'a socket handle', handle);
    if (!Array.isArray(kinds)) throw this.wrongArgument('kinds', 'an array', kinds);
    for (const kind of kinds as WatchKind[]) {
      if (kind !== 'read' && kind !== 'write')
        throw this.wrongArgument('kinds', "only 'read' and 'write'", kind);
      if (handle.role === 'server' && kind === 'write')
        throw this.wrongArgument('kinds', "only 'read' for a server", kind);
      if (handle.role === 'client' && !POLICIES[kind].isBaseOf(handle.policy))
        throw this.wrongArgument('kinds', "what the handle's policy allows", kind);
    }
    return [...new Set(kinds)];
  }

  #checkFree(handle: Handle, kinds: readonly WatchKind[]): void {
    for (const kind of kinds) {
      const owner = owners[kind].get(handle) ?? this;
      if (owner !== this)
        throw this.error(`watches a handle for '${kind}', as ${quote(owner.name)} already does`);
    }
  }

  #change(handle: Handle, given: readonly WatchKind[]): void {
    const kinds = this.#checked(handle, given);
    const { enabled } = this;
    if (enabled) this.#checkFree(handle, kinds);
    this.disable();
    this.#handle = handle;
    this.#kinds = kinds;
    if (enabled) this.enable();
  }
}

/** The reason for aborting a wait. The default reason is an error, whose stack trace takes time to build. */
const STOPPED = Symbol('stopped');
