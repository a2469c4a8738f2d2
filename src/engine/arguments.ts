export * from '../common/arguments.js';
