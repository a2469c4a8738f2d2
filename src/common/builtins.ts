// Node's modules, loaded at their first use. Loading takes time, and a program on the binding may need none.

/** Returns a function that calls `make` the first time, and returns the same value from then on. */
export function lazily<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

export const nodeCrypto = lazily(() => process.getBuiltinModule('node:crypto'));
export const nodeDgram = lazily(() => process.getBuiltinModule('node:dgram'));
export const nodeDns = lazily(() => process.getBuiltinModule('node:dns/promises'));
export const nodeFiles = lazily(() => process.getBuiltinModule('node:fs/promises'));
export const nodeNet = lazily(() => process.getBuiltinModule('node:net'));
export const nodeStream = lazily(() => process.getBuiltinModule('node:stream'));
export const nodeTls = lazily(() => process.getBuiltinModule('node:tls'));
export const nodeWorkerThreads = lazily(() => process.getBuiltinModule('node:worker_threads'));
export const nodeOs = lazily(() => process.getBuiltinModule('node:os'));
