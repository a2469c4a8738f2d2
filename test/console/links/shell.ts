import { createRoot, type Directory } from 'polysock/console';
import { outputOf } from '../support.ts';

/** A new tree, and a function that gives the output of statements in it or throws their error. */
export function shell(): { root: Directory; run(text: string): Promise<string> } {
  const root = createRoot();
  return { root, run: (text) => outputOf(root, text) };
}
