import { createRoot, Directory, root as defaultRoot, execute, Link } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { failureOf, outputOf, sampleTree } from '../support.ts';

const names = (nodes: readonly { name: string }[]): string[] => nodes.map(({ name }) => name);

describe('the tree', () => {
  it('nodes know their place and their help', () => {
    const root = sampleTree();
    const a = root.getDirectory('a');
    const b = a.getDirectory('b');
    expect([b.name, b.path(), b.path(a), root.path(), b.active]).toEqual(['b', '/a/b', '/b', '/', true]);
    expect(b.parent).toBe(a);
    expect([b.isChildOf(b), b.isChildOf(root), a.isChildOf(b)]).toEqual([true, true, false]);
    expect(() => a.path(b)).toThrow('is not under');
    expect([a.help(), a.shortHelp()]).toEqual(['First.\nMore.\n', 'First.']);
    a.shortdoc = 'Short';
    expect(a.shortHelp()).toBe('Short');
    a.unlink();
    expect(b.active).toBe(false);
  });

  it('the default root serves where none is given', async () => {
    using scoped = defaultRoot.scopedDirectory('scoped');
    scoped.command('one', { run: () => 1 });
    expect((await execute('scoped/one')).value).toBe(1);
  });

  it('names are made unique, and nodes move', () => {
    const root = createRoot();
    expect(names(['', 'x', 'x', 'x'].map((name) => root.add(name, new Directory())))).toEqual([
      'unnamed',
      'x',
      'x-1',
      'x-2',
    ]);
    const node = root.get('x-1');
    expect(root.remove('x-1')).toBe(node);
    expect(node.parent).toBeUndefined();
    root.add('y', node);
    root.getDirectory('x').add('z', node);
    expect([node.path(), root.hasChild('y')]).toEqual(['/x/z', false]);
    expect(node.unlink()).toBe(node);
    {
      using scoped = root.scopedDirectory('scoped');
      expect(scoped.active).toBe(true);
    }
    expect(root.hasChild('scoped')).toBe(false);
  });

  it('refuses cycles and names that no path could reach', () => {
    const a = sampleTree().getDirectory('a');
    expect(() => a.getDirectory('b').add('loop', a)).toThrow('to itself');
    expect(() => a.directory('..')).toThrow('cannot be named');
    expect(a.path()).toBe('/a');
  });

  it('links hold nodes, and look-ups check the kind', async () => {
    const root = sampleTree();
    const c = root.getDirectory('c');
    expect(c.get('deep')).toBe(root.getDirectory('a').get('b'));
    expect(c.getLink('deep')).toBeInstanceOf(Link);
    expect(() => c.get('none')).toThrow('does not exist');
    expect(() => c.getCommand('deep')).toThrow('is not a command');
    expect(() => c.getDirectory('pwd')).toThrow('is not a directory');
    expect(root.directory('c')).toBe(c);
    expect([names(root.children), names(root.completions('p'))]).toEqual([['a', 'c', 'pwd', 'say'], ['pwd']]);
    root.add('moved', root.get('a'));
    expect(await outputOf(c, '/deep/pwd')).toBe('/moved/b\n');
    expect(root.dump()).toBe('c/\n  deep -> /moved/b\n  pwd\nmoved/\n  b/\n    pwd\n  pwd\npwd\nsay\n');
  });

  it.each(['__proto__', 'constructor', 'toString'])('treats %s as an ordinary name', async (name) => {
    const root = createRoot();
    expect(await failureOf(root, name)).toBe(`invalid path '${name}'`);
    root.directory(name).command(name, { run: () => 1 });
    expect(await outputOf(root, `${name}/${name}; ls`)).toBe(`1\n${name}/\n`);
  });
});

it("leaves a subclass's own members alone", () => {
  class Site extends Directory {
    readonly place = 'cellar';
    readonly isRoot = true;
  }
  const site = createRoot().add('site', new Site());
  expect([site.path(), site.place]).toEqual(['/site', 'cellar']);
});
