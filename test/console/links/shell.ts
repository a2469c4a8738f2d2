import { createRoot, type Directory, execute } from 'polysock/console';

/** A new tree, and a function that gives the output of statements in it or throws their error. */
export function shell(): { root: Directory; run(text: string): Promise<string> } {
  const root = createRoot();
  return {
    root,
    async run(text) {
      const { output, error } = await execute(text, { root });
      if (error !== undefined) throw error;
      return output;
    },
  };
}
