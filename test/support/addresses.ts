import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { temporaryDirectory } from './temporary.ts';

/** A path for a Unix socket, in a directory that is removed after the current test. */
export const freshPath = (): string => join(temporaryDirectory(), 's');

/** An unused name in Linux's abstract namespace of Unix sockets. */
export const freshName = (): string => `@polysock-test-${randomUUID()}`;

/** The text of a socket address, with brackets around an IPv6 host. */
export const hostAndPort = (host: string, port: number): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
