import { type ArgParser, arg, createRoot, type Directory, execute } from 'polysock/console';

/** The output of statements that have to succeed. */
export async function outputOf(root: Directory, text: string): Promise<string> {
  const { output, error } = await execute(text, { root });
  if (error !== undefined) throw error;
  return output;
}

/** Why statements fail, without the position. */
export async function failureOf(root: Directory, text: string): Promise<string | undefined> {
  return (await execute(text, { root })).error?.reason;
}

/** What a callback gets for `text` as its only argument. Rejects if it does not fit. */
export async function read<T>(type: ArgParser<T>, text: string): Promise<T> {
  const root = createRoot();
  const values: T[] = [];
  root.command('take', { args: [type], run: ([value]) => void values.push(value) });
  await outputOf(root, `take ${text}`);
  return values[0] as T;
}

/** A tree with `/a/b`, `/c`, a link `/c/deep` to `/a/b`, and in each directory a `pwd` that prints its path. */
export function sampleTree(): Directory {
  const root = createRoot();
  const b = root.directory('a', { doc: 'First.\nMore.' }).directory('b');
  root.directory('c').link('deep', b);
  for (const directory of [root, root.getDirectory('a'), b, root.getDirectory('c')])
    directory.command('pwd', { run: () => directory.path() });
  root.command('say', { args: [arg.string()], run: ([text]) => text });
  return root;
}
