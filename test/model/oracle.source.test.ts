// The model has to notice each kind of fault, or its passing says nothing.
import { closeSync, openSync } from 'node:fs';
import { memoryDatagramPair, memoryStreamPair } from 'polysock';
import { expect, it, onTestFinished } from 'vitest';
import { explore, UNTIMED } from './explore.ts';
import { pairModel } from './pair-model.ts';
import { UNIX_STREAM } from './rows.ts';

/** Spoils one method of each handle. */
const replacing = (name: string, spoilt) => (handle) => {
  const original = handle[name].bind(handle);
  handle[name] = (...given) => spoilt(original, handle, ...given);
};

const INTACT = 'no byte is lost|a graceful end delivers everything';

const faults = [
  {
    name: 'a cancelled read loses a byte',
    rule: INTACT,
    spoil: replacing('read', (read, _, options) =>
      read(options).catch((error) => {
        if (error === options?.signal?.reason) read({ limit: 1 }).catch(() => {});
        throw error;
      }),
    ),
  },
  {
    name: 'a write settles before its buffer is free',
    rule: INTACT,
    spoil: replacing('write', (write, handle, data, options) => {
      if (options.signal || handle.closed || handle.state().writeEnded) return write(data, options);
      write(data).catch(() => {});
      return Promise.resolve();
    }),
  },
  {
    name: 'a batch of datagrams is reversed',
    rule: INTACT,
    datagrams: true,
    spoil: replacing('writeMany', (writeMany, _, list, options) =>
      writeMany(list.some(({ length }) => length > 65_507) ? list : list.toReversed(), options),
    ),
  },
  {
    name: 'a reset reads as a clean end',
    rule: 'a clean end is a true one',
    spoil: replacing('read', (read, _, options) =>
      read(options).catch((error) => (error.code === 'ECONNRESET' ? null : Promise.reject(error))),
    ),
  },
  {
    name: 'a wait never settles',
    rule: 'every promise settles',
    patienceMs: 100,
    spoil: replacing('waitWritable', () => new Promise(() => {})),
  },
  {
    name: 'a descriptor stays',
    rule: 'no descriptor stays',
    patienceMs: 100,
    spoil: replacing('share', (share) => {
      const fd = openSync(new URL(import.meta.url), 'r');
      onTestFinished(() => closeSync(fd));
      return share();
    }),
  },
  {
    name: 'an abort listener stays',
    rule: 'no abort listener stays',
    patienceMs: 100,
    spoil: replacing('read', (read, _, options) => {
      options?.signal?.addEventListener('abort', () => {});
      return read(options);
    }),
  },
];

it.for(faults)('finds that $name', UNTIMED, async ({ rule, spoil, datagrams, patienceMs }) => {
  const model = pairModel({
    ...UNIX_STREAM,
    name: 'spoilt',
    ...(datagrams ? { maxSize: 65_507 } : { resets: true }),
    async open() {
      const handles = datagrams ? memoryDatagramPair() : memoryStreamPair();
      handles.forEach(spoil);
      return { handles };
    },
  });
  // A short patience must not take a busy machine for another fault.
  const settings = { runs: 300, shrinkingMs: 0, patienceMs, only: new RegExp(rule) };
  await expect(explore(model, settings)).rejects.toThrow(new RegExp(`^(${rule})[^]*MODEL_STEPS='\\[`));
});
