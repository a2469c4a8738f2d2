import { checkString, invalidArgument, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { escaped } from '../../common/text.js';
import { DataPacket } from './define-packet.js';
import type { PacketType } from './packet-type.js';

/** One entry of a registry. Disposing it takes it out. */
export interface Registration<Value = PacketType, Key = number> extends Disposable {
  readonly key: Key;
  readonly value: Value;
  readonly priority: number;
}

/** The options of `Registry.register`. */
export interface RegisterOptions {
  /** 0 by default. */
  readonly priority?: number | undefined;
}

/** Maps keys on the wire to packet types, or to the layouts of options, and back. */
export class Registry<Value = PacketType, Key = number> implements Iterable<Registration<Value, Key>> {
  readonly name: string;
  /** Highest priority first, and otherwise in the order of registering. */
  #entries: Registration<Value, Key>[] = [];
  readonly #winners = new Map<Key, Value>();

  constructor(name: string) {
    this.name = checkString('name', name);
  }

  /** The highest priority wins a key. The same key and priority twice is an error. */
  register(key: Key, value: Value, options: RegisterOptions = {}): Registration<Value, Key> {
    const { priority = 0, ...rest } = options;
    refuseUnknownOptions(rest, 'register');
    if (!Number.isFinite(priority)) throw wrongType('priority', 'a finite number', priority);
    if (value === undefined || value === null) throw wrongType('value', 'something to register', value);
    if (this.#entries.some((entry) => entry.key === key && entry.priority === priority))
      throw invalidArgument(
        escaped(`The registry ${this.name} already has the key ${String(key)} at priority ${priority}`),
      );
    return this.#add(key, value, priority);
  }

  /** @internal Yields to whatever `register` puts at that key, earlier or later. */
  registerDefault(key: Key, value: Value): void {
    this.#add(key, value, Number.NEGATIVE_INFINITY);
  }

  #add(key: Key, value: Value, priority: number): Registration<Value, Key> {
    const dispose = (): void => this.#replace(this.#entries.filter((other) => other !== entry));
    const entry: Registration<Value, Key> = { key, value, priority, [Symbol.dispose]: dispose };
    this.#replace([...this.#entries, entry].sort((a, b) => b.priority - a.priority));
    return entry;
  }

  /** What the key stands for. */
  lookup(key: Key): Value | undefined {
    return this.#winners.get(key);
  }

  /**
   * The key to write for `value`: `current` if that is one of its keys, or else the first that it wins.
   * `DataPacket` has none, since it stands for any protocol.
   */
  keyOf(value: Value, current?: Key): Key | undefined {
    if (value === DataPacket) return undefined;
    const own = this.#entries.filter((entry) => entry.value === value);
    return (
      own.find(({ key }) => key === current) ??
      own.find(({ key }) => this.lookup(key) === value) ??
      own[0]
    )?.key;
  }

  [Symbol.iterator](): Iterator<Registration<Value, Key>> {
    return this.#entries.values();
  }

  #replace(entries: Registration<Value, Key>[]): void {
    this.#entries = entries;
    this.#winners.clear();
    for (const { key, value } of entries.toReversed()) this.#winners.set(key, value);
  }
}

/** What follows an EtherType. */
export const etherTypes: Registry = new Registry('etherTypes');
/** What follows an IP protocol number. */
export const ipTypes: Registry = new Registry('ipTypes');
/** The first layer for each `LINKTYPE_` number of capture files. */
export const linkTypes: Registry = new Registry('linkTypes');
