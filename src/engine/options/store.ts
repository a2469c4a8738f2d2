import { loadedBinding, optionalBinding, requireBinding } from '../binding/binding.js';
import { type SocketKind, withSocket } from '../binding/sockets.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import type { SocketOption, SpecialOption } from '../options/option.js';
import { failure } from '../socket-error.js';

type Entry = readonly [SocketOption<unknown>, unknown];

const isNotInherited = ([option]: Entry): boolean => (option as SpecialOption<unknown>).notInherited === true;

/** How Node itself sets and reads an option on its `Target`. */
interface BuiltInOption<Target, Value> {
  set(target: Target, value: Value, store: OptionStore<Target>): void;
  get?(target: Target): Value;
  /** What a fresh socket has, where Node cannot read the option. */
  readonly initial?: Value;
  /** Set if Node's setter does less or more than set this option, so that the binding is preferred. */
  readonly inexact?: boolean;
}

/** The options of one kind of Node socket. */
export interface OptionSupport<Target> {
  readonly builtIns: ReadonlyMap<SocketOption<unknown>, BuiltInOption<Target, unknown>>;
  descriptorOf(target: Target): number | undefined;
  /** A kernel socket like the one that Node will make. */
  kind(): SocketKind;
}

export function builtIn<Target, Value>(
  option: SocketOption<Value>,
  how: BuiltInOption<Target, Value>,
): [SocketOption<unknown>, BuiltInOption<Target, unknown>] {
  return [option, how];
}

/**
 * The options of a socket that may not exist yet. They are kept until a bind or connect creates it. `Target`
 * is Node's socket class. On such a socket, an option is set through the binding if that is loaded, and
 * otherwise through Node.
 */
export class OptionStore<Target> {
  readonly #support: OptionSupport<Target>;
  #entries: Entry[] = [];

  constructor(support: OptionSupport<Target>) {
    this.#support = support;
  }

  /** Whether there is an option that Node cannot set, so that the binding has to make the socket. */
  get needsBinding(): boolean {
    return this.#entries.some(([option]) => !this.hasBuiltIn(option));
  }

  get<Value>(target: Target | undefined, option: SocketOption<Value>): Value {
    const how = this.#builtIn(option);
    if (target !== undefined && how?.get !== undefined) return how.get(target);
    const fd = target && this.#support.descriptorOf(target);
    if (
      how !== undefined &&
      (optionalBinding() === undefined || (target !== undefined && fd === undefined))
    ) {
      return this.remembered(option);
    }
    requireBinding(option.name);
    if (target === undefined) return this.#onSample((sample) => getKernelOption(sample, option));
    return getKernelOption(fd ?? unreachable(option), option);
  }

  set<Value>(target: Target | undefined, option: SocketOption<Value>, value: Value): void {
    if (target !== undefined) {
      this.#apply(target, option, value);
    } else if (this.#builtIn(option) === undefined) {
      // A value that the kernel will refuse fails now, not at the connect.
      requireBinding(option.name);
      this.#onSample((sample) => setKernelOption(sample, option, value), option);
    }
    if (!option.cumulative) this.#entries = this.#entries.filter(([known]) => known !== option);
    if (!option.cumulative || target === undefined) this.#entries.push([option, value]);
  }

  hasBuiltIn(option: SocketOption<unknown>): boolean {
    return this.#support.builtIns.has(option);
  }

  /** The value that was last set, or else the one that a new socket has. */
  remembered<Value>(option: SocketOption<Value>): Value {
    const entry = this.#entries.find(([known]) => known === option);
    return (entry === undefined ? this.#builtIn(option)?.initial : entry[1]) as Value;
  }

  /**
   * Sets the remaining options on a Node socket that has just been bound, connected or accepted. The others
   * are already in place, through `prepare`.
   */
  replay(target: Target): void {
    for (const [option, value] of this.#lateEntries()) this.#apply(target, option, value);
  }

  /**
   * Like `replay`, for a native socket. There may be nothing to do if it has `inherited` its listener's
   * options.
   */
  replayOn(fd: number, inherited = false): void {
    if (inherited && !this.#entries.some(isNotInherited)) return;
    for (const [option, value] of this.#lateEntries()) setKernelOption(fd, option, value);
  }

  /** Sets the options on a socket that the binding has just made. Memberships wait for `replay`. */
  prepare(fd: number, except?: SocketOption<unknown>): void {
    for (const [option, value] of this.#entries)
      if (!option.cumulative && option !== except) setKernelOption(fd, option, value);
  }

  get empty(): boolean {
    return this.#entries.length === 0;
  }

  /** A copy, for an accepted client or for one attempt to connect. */
  copy(): OptionStore<Target> {
    const store = new OptionStore(this.#support);
    store.#entries = [...this.#entries];
    return store;
  }

  /** The options that `replay` sets: those that Node has, and those that a connection does not inherit. */
  #lateEntries(): Entry[] {
    return this.#entries.filter(
      (entry, index) =>
        (this.hasBuiltIn(entry[0]) || isNotInherited(entry)) && !this.#setAgainByNumber(entry[0], index),
    );
  }

  /** Whether a later entry sets the same kernel option through another object, such as a `numberedOption`. */
  #setAgainByNumber(option: SocketOption<unknown>, index: number): boolean {
    if (option.cumulative) return false;
    return this.#entries.some(
      ([{ level, code }], later) =>
        later > index && [option, option.ipv6].some((same) => same?.level === level && same.code === code),
    );
  }

  #apply<Value>(target: Target, option: SocketOption<Value>, value: Value): void {
    const how = this.#builtIn(option);
    const binding =
      how === undefined ? requireBinding(option.name) : how.inexact ? optionalBinding() : loadedBinding();
    const fd = binding && this.#support.descriptorOf(target);
    if (fd !== undefined) setKernelOption(fd, option, value);
    else (how ?? unreachable(option)).set(target, value, this);
  }

  /** Runs `use` on a temporary socket that has the stored options, apart from `replaced`. */
  #onSample<Result>(use: (fd: number) => Result, replaced?: SocketOption<unknown>): Result {
    return withSocket(this.#support.kind(), (fd) => {
      this.prepare(fd, replaced);
      return use(fd);
    });
  }

  #builtIn<Value>(option: SocketOption<Value>): BuiltInOption<Target, Value> | undefined {
    return this.#support.builtIns.get(option) as BuiltInOption<Target, Value> | undefined;
  }
}

export function unreachable({ name }: SocketOption<unknown>): never {
  throw failure('ENOTSUP', name, {}, 'Node does not give the descriptor of this socket');
}
