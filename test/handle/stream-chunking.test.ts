import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectBytes, KiB, pattern } from '../support/bytes.ts';
import { readAll } from '../support/reading.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { turns } from '../support/waiting.ts';

// Three letters, so that delimiters are frequent and overlap themselves.
const bytes = (minLength, maxLength) =>
  fc.uint8Array({ min: 0, max: 2, minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));

const chunksOf = (data, maxLength) =>
  fc.array(fc.record({ data, pause: fc.nat(2) }), { maxLength, size: 'max' });

const stepsOf = (size, delimiter) =>
  fc.array(
    fc.oneof(
      fc.record({ member: fc.constantFrom('read', 'readInto', 'readExactly'), size }),
      fc.record({ member: fc.constant('readUntil'), size, delimiter }),
    ),
    { minLength: 1, maxLength: 20, size: 'max' },
  );

/** The bytes that a step gave, `null`, or the code of its error. */
function perform(socket, { member, size, delimiter }) {
  const calls = {
    read: () => socket.read({ limit: size }),
    readExactly: () => socket.readExactly(size),
    readUntil: () => socket.readUntil(delimiter, { limit: size }),
    async readInto() {
      const target = Buffer.alloc(size);
      const count = await socket.readInto(target);
      return count === null ? null : target.subarray(0, count);
    },
  };
  return calls[member]().catch((error) => error.code);
}

/** Checks one result against the bytes that were unread, and gives those that are unread after it. */
function check({ member, size, delimiter }, result, rest) {
  if (rest.length === 0) {
    expect(result).toBeNull();
    return rest;
  }
  let length = size;
  if (member === 'readUntil') {
    const at = rest.subarray(0, size).indexOf(delimiter);
    if (at < 0) {
      // With exactly `limit` bytes before the end, both are true.
      const codes = [rest.length >= size && 'EMSGSIZE', rest.length <= size && 'ERR_UNEXPECTED_EOF'];
      expect(codes).toContain(result);
      return rest;
    }
    length = at + delimiter.length;
  } else if (member !== 'readExactly') {
    length = result.length;
    expect(length).toBeGreaterThan(0);
    expect(length).toBeLessThanOrEqual(size);
  } else if (rest.length < size) {
    expect(result).toBe('ERR_UNEXPECTED_EOF');
    return rest;
  }
  expectBytes(result, rest.subarray(0, length));
  return rest.subarray(length);
}

async function send(peer, chunks) {
  for (const { data, pause } of chunks) {
    await peer.write(data);
    await turns(pause);
  }
  await peer.shutdownWrite();
}

describeEach(streamPairs, ({ open }) => {
  const agreesWithModel = async (chunks, steps, concurrent) => {
    const { socket, peer } = await open();
    // Nagle's algorithm would join the chunks.
    if ('nodelay' in peer.protocol) peer.protocol.nodelay = true;
    const sending = send(peer, chunks);
    const results = [];
    for (const step of steps) results.push(concurrent ? perform(socket, step) : await perform(socket, step));

    let rest = Buffer.concat(chunks.map(({ data }) => data));
    for (const [i, result] of (await Promise.all(results)).entries()) rest = check(steps[i], result, rest);
    expectBytes(await readAll(socket), rest);
    await sending;
    await Promise.all([socket.close(), peer.close()]);
  };

  test('any mix of reads sees the same bytes under any chunking', async () => {
    const steps = stepsOf(fc.integer({ min: 4, max: 24 }), bytes(1, 4));
    const small = fc.array(fc.record({ member: fc.constant('read'), size: fc.integer({ min: 1, max: 3 }) }));
    const mixed = fc.tuple(small, steps).map((lists) => lists.flat());
    await fc.assert(fc.asyncProperty(chunksOf(bytes(0, 12), 30), mixed, fc.boolean(), agreesWithModel), {
      seed: 20_011,
      numRuns: 40,
    });
  });

  test('the same holds for chunks and items around the size of the read-ahead', async () => {
    const size = fc.oneof(
      fc.integer({ min: 2, max: 150 * KiB }),
      fc.integer({ min: 64 * KiB - 2, max: 64 * KiB + 2 }),
    );
    // The pattern lacks these two bytes, so the delimiter occurs only across the end of a chunk.
    const data = size.map((length) =>
      pattern(length)
        .fill(254, 0, 1)
        .fill(255, length - 1),
    );
    const steps = stepsOf(size, fc.constant(Buffer.of(255, 254)));
    await fc.assert(fc.asyncProperty(chunksOf(data, 8), steps, fc.boolean(), agreesWithModel), {
      seed: 20_021,
      numRuns: 10,
    });
  });
});
