import type { Socket } from '../index.js';

/** What the rules for both framings need of a handle. */
export type Connected = Socket<'connected' | 'readable' | 'writable'>;
