import { type PacketType, type RegisterOptions, Registry } from '../core/index.js';

/** For a key that a program may register too: its own entry then wins, and is no duplicate. */
export const YIELDING: RegisterOptions = { priority: Number.MIN_SAFE_INTEGER };

/** A registry as one carrier sees it, with keys of its own. Finalizing keeps such a key, but never chooses it. */
export class WithAliases extends Registry {
  readonly #base: Registry;
  readonly #aliases: Readonly<Record<number, PacketType>>;

  constructor(base: Registry, aliases: Readonly<Record<number, PacketType>>) {
    super(base.name);
    this.#base = base;
    this.#aliases = aliases;
  }

  override lookup(key: number): PacketType | undefined {
    return this.#base.lookup(key) ?? this.#aliases[key];
  }

  override keyOf(type: PacketType, current?: number): number | undefined {
    return current !== undefined && this.#aliases[current] === type
      ? current
      : this.#base.keyOf(type, current);
  }
}
