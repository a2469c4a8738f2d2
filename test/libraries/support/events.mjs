/** Like `once` of node:events, but an `'error'` on the way does not reject it. */
export const next = (emitter, name) => new Promise((resolve) => emitter.once(name, resolve));
