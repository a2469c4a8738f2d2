export * from '../../../dist/index.js';

export const ENGINES = ['native', 'node'];
