import { expect, it } from 'vitest';
import { runScript } from '../../support/subprocess.ts';

// Every cut of a frame is read before its types have code of their own, as far as that goes, and again afterwards.
const SOURCE = `
  import * as p from 'polysock/packets';
  const Odd = p.definePacket('*/ Odd', { "'); throw 1; //": p.uint8 });
  const frame = Buffer.from('ffffffffffff020000000001810000050800460000270000000040110000c0000201c000020201010100003500350009000041ffff', 'hex');
  const dumps = (cuts) => cuts.map((length) => p.EthernetPacket.view(frame.subarray(0, length)).dump());
  const cuts = Array.from(frame.keys(), (index) => index + 1);
  const first = dumps(cuts);
  for (let round = 0; round < 20; round++) dumps(cuts);
  const odd = Array.from({ length: 100 }, () => Odd.view(Uint8Array.of(7))["'); throw 1; //"]);
  console.log(JSON.stringify([first, dumps(cuts), odd.at(-1)]));`;

it.for([[[]], [['--disallow-code-generation-from-strings']]])(
  'a type in much use reads as it did at first, with the flags %j',
  async ([nodeArgs]) => {
    const { stdout, stderr } = await runScript(SOURCE, { nodeArgs });
    const [first, later, odd] = JSON.parse(stdout || '[]');
    expect([later, odd], stderr).toEqual([first, 7]);
    expect(first.at(-1)).toMatch(/192\.0\.2\.1.*destinationPort: 53/s);
  },
);

it('a type in much use still leads into a bundle that is imported later', async () => {
  const { stdout, stderr } = await runScript(`
    import { UDPPacket } from 'polysock/packets';
    const datagram = Buffer.from('000112b5001000000800000000002a00', 'hex');
    for (let round = 0; round < 1000; round++) UDPPacket.view(datagram).next();
    await import('polysock/packets/encapsulations');
    console.log(UDPPacket.view(datagram).next().vni);`);
  expect(stdout, stderr).toBe('42\n');
});
