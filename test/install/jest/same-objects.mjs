import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

export async function assertSameObjects(entryPoint) {
  const imported = await import(entryPoint);
  const required = createRequire(import.meta.url)(entryPoint);
  assert.deepEqual(Object.keys(required).sort(), Object.keys(imported).sort());
  for (const name of Object.keys(imported)) assert.equal(required[name], imported[name], name);
}
