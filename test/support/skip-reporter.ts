import { relative } from 'node:path';
import type { Reporter, TestModule } from 'vitest/node';

/** Ends a run by saying why tests were skipped, and in which files. */
export const skipReporter: Reporter = {
  onTestRunEnd(modules: readonly TestModule[]) {
    const reasons = new Map<string, string[]>();
    for (const module of modules) {
      for (const test of module.children.allTests('skipped')) {
        // A test without a note was left out by a filter on the command line.
        const { note } = test.result();
        if (note) reasons.set(note, [...(reasons.get(note) ?? []), relative('test', module.moduleId)]);
      }
    }
    for (const [reason, files] of reasons)
      console.log(`Skipped ${files.length}: ${reason}\n  in ${[...new Set(files)].sort().join(', ')}\n`);
  },
};
