export * from './capture/index.js';
export * from './core/index.js';
export * from './filter/index.js';
export * from './inet/index.js';
export * from './live/index.js';
export * from './mpeg/index.js';
export * from './parsers/index.js';
