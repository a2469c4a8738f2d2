// The library as built, which is what users get.
export * from '../dist/index.js';
