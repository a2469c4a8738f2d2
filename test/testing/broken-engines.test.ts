import { ConformanceError, datagramRules, streamRules } from 'polysock/testing';
import { describe, expect, it } from 'vitest';
import { coded, datagramWires, MAX_DATAGRAM, streamWires, Wire } from './wire.ts';

const sharedFaults = [
  [
    'loses data',
    'delivery',
    /waiting for the data to be written and read/,
    class extends Wire {
      count = 0;
      write(data) {
        return ++this.count === 3 || super.write(data);
      }
    },
  ],
  [
    'repeats data',
    'delivery',
    /datagram 1 differs|stream differs .* byte 100$/,
    class extends Wire {
      deliver(item) {
        super.deliver(item);
        super.deliver(item);
      }
    },
  ],
  [
    'reorders data',
    'order',
    /differs .* at byte 0$/,
    class extends Wire {
      flush() {
        this.inbox.reverse();
        super.flush();
      }
    },
  ],
  [
    'skips an item of a batch',
    'batches',
    /datagram 1 differs|stream differs .* byte 100$/,
    class extends Wire {
      writeMany(list, start) {
        return this.write(list[start]) ? 2 : 0;
      }
    },
  ],
  [
    'sends the memory around a view',
    'views',
    /has 120 bytes, but 100|stream differs .* byte 0$/,
    class extends Wire {
      write(data) {
        return super.write(new Uint8Array(data.buffer));
      }
    },
  ],
  [
    "keeps the writer's buffer",
    'write-buffer',
    /differs .* at byte 0$/,
    class extends Wire {
      write(data) {
        this.send(data);
        return true;
      }
    },
  ],
  [
    "reuses the reader's buffer",
    'read-buffer',
    /what was read earlier now differs/,
    class extends Wire {
      scratch = Buffer.alloc(4096);
      deliver(item) {
        super.deliver(item && this.scratch.subarray(0, item.copy(this.scratch)));
      }
    },
  ],
  [
    'echoes to the writer',
    'duplex',
    /datagram 32 differs|stream differs .* byte 3200$/,
    class extends Wire {
      send(item) {
        this.deliver(item);
        super.send(item);
      }
    },
  ],
  [
    'ignores pause',
    'backpressure',
    /were taken while nobody read/,
    class extends Wire {
      pause() {}
    },
  ],
  [
    'never drains',
    'drain',
    /waiting for the held-back write/,
    class extends Wire {
      wakeWriter() {}
    },
  ],
  [
    'never resumes',
    'drain',
    /waiting for the held-back write/,
    class extends Wire {
      resume() {}
    },
  ],
  [
    'never finishes closing',
    'close',
    /waiting for close\(\)/,
    class extends Wire {
      close() {
        return new Promise(() => {});
      }
    },
  ],
  [
    'drops data on close',
    'close-flush',
    /the end came instead of datagram|the stream ended after/,
    class extends Wire {
      close() {
        this.other.inbox = [];
        super.close();
      }
    },
  ],
  [
    'never reports the end',
    'end',
    /waiting for the end/,
    class extends Wire {
      deliver(item) {
        if (item !== null) super.deliver(item);
      }
    },
  ],
  [
    'reports the end as an error',
    'end',
    /EIO/,
    class extends Wire {
      deliver(item) {
        if (item === null) this.events.end(coded('EIO'));
        else super.deliver(item);
      }
    },
  ],
  [
    'terminates in silence',
    'terminate',
    /waiting for the peer's read to end/,
    class extends Wire {
      terminate() {}
    },
  ],
  [
    'swallows write errors',
    'errors',
    /waiting for a write to fail/,
    class extends Wire {
      write(data) {
        return this.other.closed || super.write(data);
      }
    },
  ],
  [
    'leaves a waiting writer when it closes',
    'stalled-error',
    /waiting for the held-back write to settle/,
    class extends Wire {
      close() {
        this.closed = true;
      }
    },
  ],
] as const;

const streamFaults = [
  [
    'takes part of a write for all of it',
    'large-write',
    /differs .* at byte 65536$/,
    class extends Wire {
      write(data) {
        return super.write(data.subarray(0, 65_536));
      }
    },
  ],
  [
    'takes an empty write for the end',
    'empty-write',
    /ended after 0 of 200 bytes/,
    class extends Wire {
      write(data) {
        if (data.length === 0) this.send(null);
        return super.write(data);
      }
    },
  ],
  [
    'closes both ways on shutdownWrite',
    'half-close',
    /EPIPE/,
    class extends Wire {
      shutdownWrite() {
        this.close();
      }
    },
  ],
  [
    'ignores shutdownWrite',
    'half-close',
    /waiting for the data and the end/,
    class extends Wire {
      shutdownWrite() {}
    },
  ],
] as const;

const datagramFaults = [
  [
    'splits datagrams',
    'boundaries',
    /has 512 bytes, but 1024/,
    class extends Wire {
      deliver(item) {
        super.deliver(item?.subarray(0, 512) ?? null);
        if (item?.length > 512) super.deliver(item.subarray(512));
      }
    },
  ],
  [
    'joins a batch',
    'boundaries',
    /has 1799 bytes, but 1 were/,
    class extends Wire {
      writeMany(list, start) {
        return this.write(Buffer.concat(list.slice(start))) ? list.length - start : 0;
      }
    },
  ],
  [
    'drops empty datagrams',
    'empty-datagram',
    /has 100 bytes, but 0 were/,
    class extends Wire {
      write(data) {
        return data.length === 0 || super.write(data);
      }
    },
  ],
  [
    'cuts large datagrams',
    'largest-datagram',
    /has 2048 bytes, but 4096/,
    class extends Wire {
      deliver(item) {
        super.deliver(item?.subarray(0, 2048) ?? null);
      }
    },
  ],
  [
    'takes oversized datagrams',
    'oversized-datagram',
    /a write of 4097 bytes succeeded/,
    class extends Wire {
      write(data) {
        return super.write(data.subarray(0, this.max));
      }
    },
  ],
  [
    'ignores the signal of a write',
    'cancel-write',
    /waiting for the cancelled write/,
    class extends Wire {
      write(data) {
        return super.write(data) || new Promise(() => {});
      }
    },
  ],
] as const;

const maxBufferedBytes = 8 * 1024 * 1024;

describe.each([
  {
    kind: 'stream',
    faults: streamFaults,
    rules: (Engine, timeoutMs) => streamRules(() => streamWires(Engine), { timeoutMs, maxBufferedBytes }),
  },
  {
    kind: 'datagram',
    faults: datagramFaults,
    rules: (Engine, timeoutMs) =>
      datagramRules(() => datagramWires(Engine), {
        timeoutMs,
        maxBufferedBytes,
        maxDatagramBytes: MAX_DATAGRAM,
      }),
  },
])('a $kind engine', ({ faults, rules }) => {
  it('passes every rule while it is whole', { timeout: 60_000 }, async () => {
    for (const { run } of rules(Wire, 15_000)) await expect(run()).resolves.toBeUndefined();
  });

  for (const [fault, rule, why, Engine] of [...sharedFaults, ...faults]) {
    it.concurrent(`that ${fault} breaks "${rule}"`, { timeout: 60_000 }, async ({ expect }) => {
      let error: ConformanceError;
      // A hang shows only when the time is up, and on a busy machine that can come a step too early.
      for (const timeoutMs of why.source.startsWith('waiting') ? [500, 4000, 30_000] : [30_000]) {
        error = await rules(Engine, timeoutMs)
          .find(({ name }) => name === rule)
          .run()
          .catch((error) => error);
        if (why.test(error?.message)) break;
      }
      expect(error).toBeInstanceOf(ConformanceError);
      expect(error.failures).toMatchObject([{ rule, reason: expect.stringMatching(why) }]);
      expect(error.message).toContain(`- ${rule}: `);
    });
  }
});
