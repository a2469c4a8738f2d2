// Node compiles each of these modules when it is first asked for, and a program on the binding needs none.

/** A function that gives what `make` made at its first call. */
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
