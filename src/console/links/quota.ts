import { checkInteger } from '../../common/arguments.js';
import { ConsoleError } from '../errors.js';

/** Counts the things of one kind that commands have made. */
export class Quota {
  readonly #option: string;
  readonly #max: number;
  #used = 0;

  constructor(option: string, max: number) {
    this.#option = option;
    this.#max = checkInteger(option, max, 0);
  }

  /** Throws unless there is room for `count` more. */
  check(count = 1): void {
    if (this.#used + count > this.#max)
      throw new ConsoleError(`${this.#option} (${this.#max}) would be exceeded`);
  }

  take(count = 1): void {
    this.check(count);
    this.#used += count;
  }

  giveBack(): void {
    this.#used--;
  }
}
