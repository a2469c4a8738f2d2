import { delimited, fromNodeStream, lengthPrefixed, memoryDatagramPair, memoryStreamPair } from 'polysock';
import { type ConformanceRule, datagramRules, streamRules } from 'polysock/testing';
import { describe, expect, it } from 'vitest';
import { noBinding } from '../support/binding.ts';
import { nativeUdpRows, udpRows, unixRows } from '../support/datagram-pairs.ts';
import { connectedEnds, connectNode, streamProtocols, tcpV4, tlsStream } from '../support/stream-pairs.ts';

// Generous, for a busy machine: a protocol that conforms never waits for it.
const timeoutMs = 15_000;

function conforms(title: string, rules: ConformanceRule[], obstacle?: string) {
  describe(title, () => {
    for (const { name, run } of rules) {
      it(name, { timeout: 2 * timeoutMs }, async ({ skip }) => {
        skip(obstacle !== undefined, obstacle);
        await expect(run()).resolves.toBeUndefined();
      });
    }
  });
}

async function pairOf(kind) {
  const { client, accepted } = await connectedEnds(kind);
  return [client, accepted] as const;
}

for (const kind of [...streamProtocols, tlsStream]) {
  const rules = streamRules(() => pairOf(kind), { timeoutMs });
  conforms(`${kind.name} on the ${kind.engine ?? 'node'} engine`, rules, kind.skip);
}

conforms('memory stream', streamRules(memoryStreamPair, { timeoutMs }));
conforms(
  'memory stream with small chunks and buffers',
  streamRules(() => memoryStreamPair({ chunkSize: 61, bufferBytes: 97 }), {
    timeoutMs,
    largeWriteBytes: 50_000,
  }),
);
conforms(
  'fromNodeStream',
  streamRules(
    async () => {
      const server = await tcpV4.listen();
      const [socket, accepted] = await Promise.all([connectNode(server), server.accept()]);
      return [fromNodeStream(socket), accepted];
    },
    { timeoutMs },
  ),
);

for (const row of [...udpRows, ...nativeUdpRows, ...unixRows].filter(({ connected }) => connected)) {
  const rules = datagramRules(
    async () => {
      const { sender, receiver } = await row.open({});
      // The rules run in both directions, and the send buffer sets the largest Unix datagram.
      if (unixRows.includes(row)) receiver.sndbuf = sender.sndbuf / 2;
      return [sender, receiver];
    },
    {
      timeoutMs,
      maxDatagramBytes: row.maxSize,
      reportsEnd: row.ends,
      backpressure: row.overflow === 'pushes back',
    },
  );
  conforms(row.name, rules, udpRows.includes(row) ? undefined : noBinding);
}

conforms('memory datagrams', datagramRules(memoryDatagramPair, { timeoutMs, maxDatagramBytes: 65_507 }));

for (const [frame, reservedBytes] of [
  [lengthPrefixed, []],
  [delimited, [0x0a]],
] as const) {
  for (const [name, open] of [
    ['TCP', () => pairOf(tcpV4)],
    ['a memory stream', () => memoryStreamPair({ chunkSize: 61 })],
  ] as const) {
    const factory = async () => (await open()).map((end) => frame(end, { maxFrameBytes: 100_000 }));
    conforms(
      `${frame.name} over ${name}`,
      datagramRules(factory, { timeoutMs, maxDatagramBytes: 100_000, reservedBytes }),
    );
  }
}
