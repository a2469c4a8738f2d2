import { expect, it } from 'vitest';
import { startExample } from '../support/examples.ts';
import { describeInNamespace, vethPair } from '../support/namespace.ts';

describeInNamespace('the chat example', () => {
  it.each(['239.1.2.3:5000', '[ff02::1234]:5000'])(
    'carries a line across a link, as text, on %s',
    async (group) => {
      const { a, b } = await vethPair();
      const members = [
        startExample('chat', group, a.name, 'left'),
        startExample('chat', group, b.name, 'right'),
      ];
      for (const member of members) expect(await member.nextLine()).toMatch(/^Joined /);
      members[0].child.stdin.write('hello \u001b[2J\n');
      for (const member of members) expect(await member.nextLine()).toBe('<left> hello ?[2J');
      for (const member of members) member.child.stdin.end();
      for (const member of members) expect(await member.ended).toMatchObject({ code: 0, stderr: '' });
    },
  );
});
