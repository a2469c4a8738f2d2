import { checkInteger, MAX_INT32 } from '../common/arguments.js';

/** The limits that a socket is opened with. */
export interface Limits {
  readonly closeTimeoutMs: number;
  readonly maxQueuedDatagrams: number;
  readonly maxQueuedBytes: number;
  readonly maxQueuedClients: number;
}

const DEFAULT_LIMITS: Limits = {
  closeTimeoutMs: 30_000,
  maxQueuedDatagrams: 8192,
  maxQueuedBytes: 4 * 1024 * 1024,
  maxQueuedClients: 4096,
};

export const DEFAULT_BACKLOG = 511;
export const DEFAULT_READ_UNTIL_LIMIT = 1024 * 1024;

export function makeLimits(given: { readonly [Name in keyof Limits]?: number | undefined }): Limits {
  let limits = DEFAULT_LIMITS;
  for (const name in given) {
    const value = given[name as keyof Limits];
    if (value === undefined) continue;
    limits = { ...limits, [name]: checkInteger(name, value, name === 'closeTimeoutMs' ? 0 : 1, MAX_INT32) };
  }
  return limits;
}
