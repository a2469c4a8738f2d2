import { getEventListeners } from 'node:events';
import { TLSClientSocketHandle } from 'polysock';
import { expect, test } from 'vitest';
import { failure } from '../../support/failures.ts';

test('opens that share a signal share one listener, which goes when it aborts', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const opens = Array.from({ length: 12 }, () => failure(TLSClientSocketHandle.open({ signal })));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  controller.abort();
  expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  expect(await Promise.all(opens)).toEqual(opens.map(() => signal.reason));
});
