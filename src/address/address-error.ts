import { quote } from '../common/text.js';

/**
 * Thrown for text, bytes or parts that do not make a valid address. The message quotes the input, with
 * control characters escaped, and says what is wrong with it.
 */
export class AddressError extends Error {
  /** The name of this class. */
  override readonly name = 'AddressError';
  /** The same for every address error. */
  readonly code = 'ERR_INVALID_ADDRESS';
  /** The refused text in full, or a description of input that was not text. */
  readonly input: string;

  /** `reason` finishes the sentence `Invalid address "input": `. */
  constructor(input: string, reason: string) {
    super(`Invalid address ${quote(input)}: ${reason}`);
    this.input = input;
  }
}
