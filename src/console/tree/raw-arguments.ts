import { wrongCount } from '../errors.js';
import type { Argument, Token } from '../language/token.js';

/** The unconverted arguments of a raw command. */
export class RawArguments implements Iterable<Argument> {
  readonly #args: readonly Argument[];
  #read = 0;

  /** @internal */
  constructor(args: readonly Argument[]) {
    this.#args = args;
  }

  /** How many arguments there are. */
  get length(): number {
    return this.#args.length;
  }

  /** All tokens in a row. An argument that is not one token keeps its parentheses. */
  get tokens(): Token[] {
    const [open, close]: Token[] = [
      { kind: 'ArgumentGroupOpen', text: '(' },
      { kind: 'ArgumentGroupClose', text: ')' },
    ];
    return this.#args.flatMap((tokens) =>
      tokens.length === 1 ? tokens : ([open, ...tokens, close] as Token[]),
    );
  }

  /** Whether `next` has returned every argument. */
  get done(): boolean {
    return this.#read === this.length;
  }

  /** Returns the next argument. Throws an `ArgumentError` if there is none. */
  next(): Argument {
    if (this.done) throw wrongCount();
    return this.#args[this.#read++] as Argument;
  }

  /** Throws an `ArgumentError` if an argument has not been taken with `next`. */
  finish(): void {
    if (!this.done) throw wrongCount();
  }

  [Symbol.iterator](): Iterator<Argument> {
    return this.#args.values();
  }
}
