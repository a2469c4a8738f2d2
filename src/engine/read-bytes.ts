// biome-ignore-start lint/suspicious: no other backing store suits both web APIs and a plain `Buffer`.
/** @ts-ignore Older versions of `@types/node` have no type parameter here, and `Bytes` then does without. */
type BufferOfAnyStore = Buffer<any>;

/**
 * A `Buffer` that a read returns. polysock never reuses it. Unlike the plain `Buffer` type, this one is also
 * accepted by `Blob`, `Response` and WebCrypto.
 */
export type Bytes = ReturnType<typeof Buffer.alloc>['buffer'] extends ArrayBuffer
  ? BufferOfAnyStore
  : Buffer & { readonly buffer: any };
// biome-ignore-end lint/suspicious: as above
