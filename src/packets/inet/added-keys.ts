import { type PacketType, type RegisterOptions, Registry } from '../core/index.js';

/**
 * Registers a built-in type so that a user's entry for the same key overrides it, instead of being a
 * duplicate.
 */
export const OVERRIDABLE: RegisterOptions = { priority: Number.MIN_SAFE_INTEGER };

/**
 * A view of a registry with extra keys that are valid in only one protocol, such as GRE. Finalizing keeps an
 * extra key that is already in the packet, but never chooses one.
 */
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
