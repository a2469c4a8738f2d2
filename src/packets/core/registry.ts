import { checkString, invalidArgument, refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { escaped } from '../../common/text.js';
import { DataPacket } from './define-packet.js';
import type { PacketType } from './packet-type.js';

/** One entry of a {@link Registry}. Disposing of it removes the entry. */
export interface Registration<Value = PacketType, Key = number> extends Disposable {
  /** The number on the wire. */
  readonly key: Key;
  /** The packet type or layout that the key selects. */
  readonly value: Value;
  /** Among the entries for one key, the highest priority wins. */
  readonly priority: number;
}

/** The options of `Registry.register`. */
export interface RegisterOptions {
  /** Among the entries for one key, the highest priority wins. The default is 0. */
  readonly priority?: number | undefined;
}

/**
 * Maps numbers on the wire (keys) to packet types or option layouts. Parsing looks up a key, and finalizing
 * looks up the key to write. Iterating a registry lists its entries.
 */
export class Registry<Value = PacketType, Key = number> implements Iterable<Registration<Value, Key>> {
  /** The name that error messages use. */
  readonly name: string;
  /** Highest priority first, and otherwise in the order of registering. */
  #entries: Registration<Value, Key>[] = [];
  readonly #winners = new Map<Key, Value>();

  /** Makes an empty registry. */
  constructor(name: string) {
    this.name = checkString('name', name);
  }

  /**
   * Adds an entry, and returns a registration that you can dispose of to remove it. The highest priority wins
   * a key. Registering the same key with the same priority twice throws.
   */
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

  /** @internal Adds an entry with the lowest priority, so that any entry from `register` overrides it. */
  registerDefault(key: Key, value: Value): void {
    this.#add(key, value, Number.NEGATIVE_INFINITY);
  }

  #add(key: Key, value: Value, priority: number): Registration<Value, Key> {
    const dispose = (): void => this.#replace(this.#entries.filter((other) => other !== entry));
    const entry: Registration<Value, Key> = { key, value, priority, [Symbol.dispose]: dispose };
    this.#replace([...this.#entries, entry].sort((a, b) => b.priority - a.priority));
    return entry;
  }

  /** Returns the value with the highest priority for this key, if there is one. */
  lookup(key: Key): Value | undefined {
    return this.#winners.get(key);
  }

  /**
   * Returns the key to write for `value`. That is `current` if it is one of the value's keys, or else the
   * first key for which the value has the highest priority, or else its first key. `DataPacket` has no key,
   * because it stands for any protocol.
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

  /** Iterates over the entries, from the highest priority to the lowest. */
  [Symbol.iterator](): Iterator<Registration<Value, Key>> {
    return this.#entries.values();
  }

  #replace(entries: Registration<Value, Key>[]): void {
    this.#entries = entries;
    this.#winners.clear();
    for (const { key, value } of entries.toReversed()) this.#winners.set(key, value);
  }
}

/** The packet type for each EtherType. */
export const etherTypes: Registry = new Registry('etherTypes');
/** The packet type for each IP protocol number. */
export const ipTypes: Registry = new Registry('ipTypes');
/** The first layer for each `LINKTYPE_` number of capture files. */
export const linkTypes: Registry = new Registry('linkTypes');
