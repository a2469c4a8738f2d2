import { masked } from '../common/text.js';

/** What commands print, made safe for a terminal. Newlines and tabs stay. */
export function forTerminal(text: string): string {
  return masked(text, '\n\t');
}

/** Prints text safely. If the reader of a pipe has gone, as after `| head`, the text is discarded. */
export function toStandardOutput(text: string): void {
  const { stdout } = process;
  stdout.write(forTerminal(text), (error?: NodeJS.ErrnoException | null) => {
    // The stream emits the error after this callback, and without a listener that ends the process.
    if (error?.code === 'EPIPE' && stdout.listenerCount('error') === 0) stdout.once('error', () => {});
  });
}
