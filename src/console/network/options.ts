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
  /** What clients see as `/`. The default root, unless given. */
  readonly root?: Directory | undefined;
  /** Characters in a statement, or in an interactive line. 65,536 by default. */
  readonly maxStatementLength?: number | undefined;
  /** Connections, or datagrams that are not answered yet. 64 by default. */
  readonly maxClients?: number | undefined;
  /** How long `authorize` may take before the peer is refused. 10 s by default. */
  readonly authorizeTimeoutMs?: number | undefined;
  /** Refuses doubtful text, which otherwise runs after a `warning:` line in the reply. */
  readonly strict?: boolean | undefined;
}

/** Where to serve: a port on 127.0.0.1, or a handle, which closes with the server. */
export type Endpoint<Handle> =
  | { readonly port: number; readonly handle?: undefined }
  | { readonly handle: Handle; readonly port?: undefined };

/** `Infinity` means none. */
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
