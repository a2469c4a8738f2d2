import type { Directory } from '../tree/directory.js';

const filled = new WeakSet<Directory>();

/** The directory `/sys/<name>`, which the first call for a root fills. */
export function systemDirectory(
  root: Directory,
  name: string,
  doc: string,
  fill: (directory: Directory) => void,
): Directory {
  const directory = root.directory('sys').directory(name, { doc });
  if (!filled.has(directory)) fill(directory);
  filled.add(directory);
  return directory;
}
