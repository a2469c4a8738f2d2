import {
  checkBoolean,
  checkFunction,
  checkInteger,
  MAX_INT32,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import { DEFAULT_MAX_STATEMENT_LENGTH } from '../language/reader.js';
import type { Directory } from '../tree/directory.js';

/** The options that both kinds of server take. */
export interface ServerOptions {
  /** The directory that clients see as `/`. The default is the exported `root`. */
  readonly root?: Directory | undefined;
  /**
   * The most characters in a statement, or in an interactive line. The default is 65,536. A longer one gets
   * an error, and then its connection is closed or its datagram is not run.
   */
  readonly maxStatementLength?: number | undefined;
  /**
   * The most connections, or the most unanswered datagrams. The default is 64. A further connection gets an
   * error and is closed. A further datagram is not run, and its sender is told if it is local. One sender can
   * use at most half of the limit.
   */
  readonly maxClients?: number | undefined;
  /**
   * How long `authorize` may take before the peer is refused. The default is 10 s, and `Infinity` is no
   * limit.
   */
  readonly authorizeTimeoutMs?: number | undefined;
  /**
   * Refuses text that is valid but probably a mistake, such as an unknown escape. Otherwise such text runs
   * after a `warning:` line in the reply.
   */
  readonly strict?: boolean | undefined;
}

/** Where to serve: a port on 127.0.0.1, or a handle, which closes with the server. */
export type Endpoint<Handle> =
  | { readonly port: number; readonly handle?: undefined }
  | { readonly handle: Handle; readonly port?: undefined };

/** Checks a timeout option, for which `Infinity` means no timeout. */
export function checkTimeout(name: string, timeoutMs: number): number {
  return timeoutMs === Infinity ? timeoutMs : checkInteger(name, timeoutMs, 1, MAX_INT32);
}

/** Checks the shared options, fills in their defaults, and refuses any other. */
export function sharedOptions<Authorize>(
  options: ServerOptions & Endpoint<unknown> & { readonly authorize?: Authorize | undefined },
  owner: string,
) {
  const {
    root,
    port,
    handle,
    authorize,
    maxStatementLength = DEFAULT_MAX_STATEMENT_LENGTH,
    maxClients = 64,
    authorizeTimeoutMs = 10_000,
    strict = false,
    ...rest
  } = options;
  refuseUnknownOptions(rest, owner);
  return {
    root,
    strict: checkBoolean('strict', strict),
    authorize: authorize === undefined ? undefined : checkFunction('authorize', authorize),
    maxStatementLength: checkInteger('maxStatementLength', maxStatementLength, 1),
    maxClients: checkInteger('maxClients', maxClients, 1),
    authorizeTimeoutMs: checkTimeout('authorizeTimeoutMs', authorizeTimeoutMs),
  };
}
