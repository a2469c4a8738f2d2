import type { Transform } from 'node:stream';

/** Inflates step by step, because a piped stream drops the output that it holds when it fails. */
export class Inflater {
  failure: Error | undefined;
  readonly #stream: Transform;
  readonly #output: Uint8Array[] = [];
  #ended = false;
  #wake = (): void => {};

  constructor(stream: Transform) {
    this.#stream = stream;
    const end = (error?: Error): void => {
      this.failure ??= error;
      this.#ended = true;
      this.#wake();
    };
    this.#stream
      .on('data', (chunk: Uint8Array) => this.#output.push(chunk))
      .on('end', end)
      .on('error', end);
  }

  /**
   * Returns the output for these bytes. Without an argument, it ends the input and returns the remaining
   * output.
   */
  async inflate(bytes?: Uint8Array): Promise<Uint8Array[]> {
    if (!this.#ended) {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (bytes === undefined) this.#stream.end();
        else this.#stream.write(bytes, () => resolve());
      });
    }
    return this.#output.splice(0);
  }

  destroy(): void {
    this.#stream.destroy();
  }
}
