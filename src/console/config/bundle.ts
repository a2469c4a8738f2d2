import { type ConfigOptions, ConfigSource, type Pass } from './source.js';

/** Several sources, run in the order in which they were added, so that later settings win. */
export class ConfigBundle extends ConfigSource {
  readonly #sources: ConfigSource[] = [];

  constructor(options: ConfigOptions = {}) {
    super(options);
  }

  /** Adds files, command lines or other bundles. */
  add(...sources: readonly ConfigSource[]): this {
    this.#sources.push(...sources);
    return this;
  }

  /** @internal */
  protected async apply(pass: Pass): Promise<void> {
    for (const source of this.#sources) await source.applyWithin(pass);
  }
}
