/// <reference types="node" preserve="true" />
/// <reference lib="esnext.disposable" preserve="true" />
export * from './adapter/index.js';
export * from './address/index.js';
export * from './engine/index.js';
export * from './handle/index.js';
export * from './policy/index.js';
export * from './protocol/index.js';
export * from './serve/index.js';
/** The parts that polysock's types are made of, for the declarations that a compiler emits. */
export type * as TypeParts from './type-parts.js';
