import { quote } from '../common/text.js';

/** Text, bytes or parts that do not make an address. The message quotes the input and says why. */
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
