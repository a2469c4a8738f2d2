import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ConnectedUNDatagramClientSocketHandle, socketPair } from 'polysock';
import { CaptureWriter, compileFilter, FilterError, readCapture } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { collect } from '../../support/reading.ts';
import { need } from '../../support/skipping.ts';
import { temporaryDirectory } from '../../support/temporary.ts';
import { readAll } from '../capture/support.ts';
import { expressionsFor } from './expressions.ts';
import { framesOf, LINK_TYPES } from './frames.ts';

const seed = Number(process.env.MODEL_SEED ?? 1);
const runs = Number(process.env.MODEL_RUNS) || undefined;

/** Gives a function that compares, for one expression, what Linux and `readCapture` select with what tcpdump does. */
async function comparer(linkType: number) {
  const frames = framesOf(linkType, 150);
  const path = join(temporaryDirectory(), 'frames.pcap');
  await using writer = await CaptureWriter.open(path, { linkType });
  for (const [index, data] of frames.entries()) await writer.write({ data, timeNs: BigInt(index) * 1000n });
  const [sender, receiver] = (await socketPair(ConnectedUNDatagramClientSocketHandle)).map(owned);

  async function ours(expression: string): Promise<string[]> {
    receiver.protocol.attachFilter(compileFilter(expression, { linkType }));
    const chosen = [];
    const reading = (async () => {
      for (let data = await receiver.read(); data.length > 0; data = await receiver.read())
        chosen.push(data.toString('hex'));
    })();
    await sender.writeMany(frames);
    receiver.protocol.detachFilter();
    await Promise.all([sender.write(''), reading]);
    return chosen;
  }

  async function theirs(expression: string): Promise<string[]> {
    // Its optimizer refuses an expression that selects nothing.
    const { stdout, stderr, status } = spawnSync('tcpdump', ['-O', '-r', '-', '-w', '-', expression], {
      input: readFileSync(path),
    });
    expect(status, String(stderr)).toBe(0);
    const chosen = [];
    for await (const { data } of readCapture(stdout)) chosen.push(data.toString('hex'));
    return chosen;
  }

  return async (expression: string): Promise<number> => {
    const expected = await theirs(expression);
    expect(await ours(expression)).toEqual(expected);
    const fromFile = await collect(readCapture(path, { filter: expression }));
    expect(fromFile.map(({ data }) => data.toString('hex'))).toEqual(expected);
    return expected.length / frames.length;
  };
}

describeWithBinding('a compiled filter selects what tcpdump does', () => {
  it.for(LINK_TYPES)('for random expressions on link type %i', { timeout: 0 }, async (linkType, context) => {
    need('tcpdump', context);
    const compare = await comparer(linkType);
    const shares = [];
    const property = fc.asyncProperty(
      expressionsFor(linkType),
      async (text) => void shares.push(await compare(text)),
    );
    await fc.assert(property, { seed, numRuns: runs ?? (linkType === 1 ? 120 : 15) });
    expect(shares.filter((share) => share > 0 && share < 1).length).toBeGreaterThan(shares.length / 3);
  });

  it('for no expression, one without spaces, and one whose jumps are long', async (context) => {
    need('tcpdump', context);
    const compare = await comparer(1);
    const ports = Array.from({ length: 40 }, (_, index) => 50 + index).join(' or ');
    expect(await compare(' ')).toBe(1);
    for (const text of [
      '!(tcp[tcpflags]&(tcp-syn|tcp-ack)!=0)&&(ip||ip6)',
      'ether src 2:0:0:0:0:1',
      `ip and (port ${ports}) or arp`,
    ])
      expect(await compare(text)).toBeGreaterThan(0);
  });
});

describe('the filter of readCapture', () => {
  it('is checked before anything is read', () => {
    expect(() => readCapture('no-such-file', { filter: 'tcp and' })).toThrow(FilterError);
    expect(() => readCapture('no-such-file', { filter: [] })).toThrow('"filter"');
  });

  it('follows the link type of each record, and gives what came before one that it cannot filter', async () => {
    const path = join(temporaryDirectory(), 'mixed.pcapng');
    const writer = await CaptureWriter.open(path);
    const ethernet = Buffer.from(`${'00'.repeat(12)}0800`, 'hex');
    const records = [
      [1, ethernet],
      [101, ethernet],
      [101, Buffer.of(0x45)],
      [147, ethernet],
    ];
    for (const [linkType, data] of records) await writer.write({ linkType, data, timeNs: 0n });
    await writer.close();

    const { records: selected, error } = await readAll(path, { filter: 'ip' });
    expect(error.message).toContain('"linkType"');
    expect(selected.map(({ linkType, data }) => [linkType, data])).toEqual([records[0], records[2]]);
  });
});

describe('compileFilter refuses', () => {
  it.for([
    ['tcp and ^', 'found the end'],
    ['tcp ^udp', '"and" or "or"'],
    ['host ^example.com', 'an IP address in digits'],
    ['host ^10.0.0.010', 'an IP address'],
    ['port ^http', 'a port number'],
    ['port ^65536', '65535 at most'],
    ['net ^10.0.0.1/8', 'outside its mask'],
    ['net 10.0.0.0/^33', '32 at most'],
    ['ip6 host ^10.0.0.1', 'no IPv4'],
    ['^icmp port 7', 'does not go with'],
    ['tcp or ^80', 'a protocol'],
    ['(tcp or udp^', '")"'],
    ['tcp[0:^3] = 1', '1, 2 or 4'],
    ['tcp[0]^', 'a comparison'],
    ['tcp[^4294963200] = 1', 'an index'],
    ['len / ^0 = 1', 'zero'],
    ['len << ^32 = 1', '31 at most'],
    ['len ^% 2 = 1', 'a comparison'],
    ['vlan ^4096', '4095 at most'],
    ['ether proto ^66', 'EtherType'],
    ['^mpls', '"mpls"'],
    ['tcp ^\x1b[2J', '\\'],
  ])('%j', ([marked, reason]) => {
    const compile = () => compileFilter(marked.replace('^', ''));
    expect(compile).toThrow(reason);
    expect(compile).toThrow(expect.objectContaining({ name: 'FilterError', position: marked.indexOf('^') }));
  });

  it('what the link type lacks, and a link type that it does not know', () => {
    for (const text of ['vlan', 'broadcast', 'ether host 2:0:0:0:0:1'])
      expect(() => compileFilter(text, { linkType: 276 })).toThrow('needs Ethernet');
    expect(() => compileFilter('ip', { linkType: 147 })).toThrow('"linkType"');
  });

  it.for([
    [`${'('.repeat(5000)}ip${')'.repeat(5000)}`, 'nested'],
    [`${'not '.repeat(100)}ip`, 'nested'],
    [`ip${' and ip or ip'.repeat(1200)}`, 'too large'],
    [`len${'+1'.repeat(5000)} = 1`, 'operators'],
    [`${'len + ('.repeat(20)}len${')'.repeat(20)} = 1`, 'memory'],
    [' '.repeat(20_000), 'characters'],
  ])('what is over a limit, case %#', ([text, reason]) => {
    expect(() => compileFilter(text)).toThrow(reason);
  });

  it('damaged text with nothing but a FilterError', () => {
    const damage = fc.tuple(expressionsFor(1), fc.nat(), fc.nat(5), fc.string({ maxLength: 2 }));
    const property = fc.property(damage, ([text, place, removed, added]) => {
      const at = place % text.length;
      try {
        return compileFilter(text.slice(0, at) + added + text.slice(at + removed)).length > 0;
      } catch (error) {
        return error instanceof FilterError && error.position <= text.length + added.length;
      }
    });
    fc.assert(property, { seed, numRuns: 2000 });
  });
});
