import { definePacket, Registry, uint8, uint16, vector } from 'polysock/packets';

export const SEEDED = { seed: 6, numRuns: 300 };

export const kinds: Registry = new Registry('kinds');

/** A key and the payload's length. What follows the payload is padding. */
export const Frame = definePacket(
  'Frame',
  { kind: uint8, length: uint8 },
  {
    nextKey: { registry: kinds, field: 'kind' },
    payloadSize: (packet) => packet.length,
    finalize(packet) {
      packet.length = packet.payload.length;
    },
  },
);

/** A key, and a trailer with the sum of the payload. */
export const Summed = definePacket(
  'Summed',
  { kind: uint8 },
  {
    trailerSize: 1,
    nextKey: { registry: kinds, field: 'kind' },
    finalize({ data, payload }) {
      data[data.length - 1] = payload.reduce((sum, byte) => sum + byte, 0);
    },
  },
);

export const Word = definePacket('Word', { value: uint16.default(0xbeef) });
export const Items = definePacket('Items', { items: vector(uint8, { count: uint8 }) });
export const Empty = definePacket('Empty', {});

kinds.register(1, Frame);
kinds.register(2, Summed);
kinds.register(3, Word);
kinds.register(4, Items);
