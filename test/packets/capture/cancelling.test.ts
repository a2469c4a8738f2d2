import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { CaptureWriter, readCapture } from 'polysock/packets';
import { expect, it } from 'vitest';
import { temporaryDirectory } from '../../support/temporary.ts';
import { builder, rowsOf } from './support.ts';

const b = builder(true);
const reason = new Error('enough');

it('stops reading from a stalled source', async () => {
  const stop = new AbortController();
  const source = new PassThrough();
  source.write(Buffer.concat([b.header(), b.record(1, 0, 'one')]));
  const records = readCapture(source, { signal: stop.signal });
  expect(String((await records.next()).value.data)).toBe('one');
  const waiting = records.next();
  setImmediate(() => stop.abort(reason));
  await expect(waiting).rejects.toBe(reason);
  await records.return?.();
});

it('gives no buffered record after an abort, and leaves the source', async () => {
  const stop = new AbortController();
  let leave = (): void => {};
  const left = new Promise<void>((resolve) => {
    leave = resolve;
  });
  function* source() {
    try {
      yield Buffer.concat([b.header(), b.record(1, 0, 'one'), b.record(2, 0, 'two')]);
    } finally {
      leave();
    }
  }
  const records = readCapture(source(), { signal: stop.signal });
  await records.next();
  stop.abort(reason);
  await expect(records.next()).rejects.toBe(reason);
  await left;
});

it('stops waiting for a sink, and loses no frame that it took', async () => {
  const chunks: Uint8Array[] = [];
  let resume = (): void => {};
  const resumed = new Promise<void>((resolve) => {
    resume = resolve;
  });
  const writer = await CaptureWriter.open({ write: (bytes) => resumed.then(() => chunks.push(bytes)) });
  const stop = new AbortController();
  const { signal } = stop;
  const waiting = Promise.allSettled([
    writer.write(Buffer.alloc(65_536), { signal }),
    writer.flush({ signal }),
  ]);
  stop.abort(reason);
  expect(await waiting).toEqual(Array(2).fill({ status: 'rejected', reason }));
  await expect(writer.write(Buffer.alloc(1), { signal })).rejects.toBe(reason);
  resume();
  expect(writer.closed).toBe(false);
  await writer.close();
  expect(writer.closed).toBe(true);
  expect((await rowsOf(...chunks)).map(([, wireSize]) => wireSize)).toEqual([65_536]);
});

it('opens no file once aborted', async () => {
  const path = join(temporaryDirectory(), 'capture');
  await expect(CaptureWriter.open(path, { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
  expect(existsSync(path)).toBe(false);
});
