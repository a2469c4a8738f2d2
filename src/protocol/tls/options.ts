import type { ConnectionOptions, SecureContextOptions, TlsOptions } from 'node:tls';
import type { INetSocketAddress } from '../../address/index.js';
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOptions,
  checkString,
  invalidArgument,
  MAX_INT32,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import type { SocketError } from '../../engine/socket-error.js';
import { plainHost } from './host.js';

const CONTEXT = [
  'ca',
  'cert',
  'key',
  'pfx',
  'passphrase',
  'crl',
  'ciphers',
  'sigalgs',
  'ecdhCurve',
  'minVersion',
  'maxVersion',
  'secureOptions',
] as const satisfies readonly (keyof SecureContextOptions)[];
const BOTH = [...CONTEXT, 'ALPNProtocols', 'rejectUnauthorized'] as const;
const CLIENT = [...BOTH, 'servername', 'checkServerIdentity', 'secureContext'] as const;
const SERVER_CONTEXT = ['honorCipherOrder', 'dhparam', 'ticketKeys', 'sessionTimeout'] as const;
const SERVER = [...BOTH, ...SERVER_CONTEXT, 'requestCert', 'SNICallback'] as const;
const RENEWABLE = [...CONTEXT, ...SERVER_CONTEXT] as const;

interface OwnOptions {
  /**
   * How long a handshake may take before it fails with `ETIMEDOUT`. It counts from the TCP connection, and
   * traffic does not extend it. 10,000 by default.
   */
  readonly handshakeTimeoutMs?: number | undefined;
  /** Whether an end without the peer's `close_notify` is `ERR_UNEXPECTED_EOF`. `true` by default. */
  readonly requireCloseNotify?: boolean | undefined;
}

/** The TLS options that polysock enforces itself, and `node:tls` does not see. */
export interface Rules {
  readonly handshakeTimeoutMs: number;
  readonly requireCloseNotify: boolean | undefined;
}

/**
 * The TLS options of a client, under the names that `node:tls` has for them.
 *
 * A host means the same in `connect` and `servername`. Brackets, a scope and a final dot are dropped, an
 * international name is checked and sent in its ASCII form, and `::ffff:192.0.2.1` matches `192.0.2.1`. An IP
 * address is never sent by SNI. A `checkServerIdentity` that throws fails the handshake.
 */
export interface TLSClientOptions extends OwnOptions, Pick<ConnectionOptions, (typeof CLIENT)[number]> {
  /**
   * The `protocol.session` of an earlier connection. It is offered only to the same host, with the same `ca`,
   * `crl`, `cert`, `pfx`, `secureContext` and `rejectUnauthorized`, on the same version of Node, and until a
   * certificate expires. Otherwise the handshake is a full one. On resuming, the host check or your
   * `checkServerIdentity` runs again, on the saved certificates.
   */
  readonly session?: Uint8Array | undefined;
}

/**
 * The TLS options of a server, under the names that `node:tls` has for them. An `SNICallback` that throws
 * fails only that handshake.
 *
 * Servers resume each other's sessions if they share `ticketKeys`, and each `upgradeToTLS` counts as a server
 * of its own. With `requestCert`, a server resumes only sessions that were verified under its own `ca`, `crl`
 * and `pfx`. With `SNICallback` as well it resumes none, since each name may have its own authorities.
 */
export interface TLSServerOptions extends OwnOptions, Pick<TlsOptions, (typeof SERVER)[number]> {
  /**
   * How many handshakes may be in progress. One more makes the oldest fail with `ENOBUFS`, so that stalled
   * clients cannot lock others out. 1,024 by default.
   */
  readonly maxHandshakes?: number | undefined;
  /**
   * Called for each client whose handshake fails, with the reason and the client's address. If it throws, that
   * is a process warning with the code `POLYSOCK_TLS`.
   */
  readonly onHandshakeError?:
    | ((error: SocketError, peer: INetSocketAddress | undefined) => unknown)
    | undefined;
}

/** What `setSecureContext` can change on a server. */
export interface TLSContextOptions extends Pick<TlsOptions, (typeof RENEWABLE)[number]> {}

/** Options, sorted by who takes them. */
interface SplitOptions<Native> {
  readonly native: Native;
  readonly rules: Rules;
  /** What is not about TLS, for the caller to use or refuse. */
  readonly rest: object;
}

/** Sorts and checks the options of a client. */
export function splitClientOptions(options: TLSClientOptions): SplitOptions<ConnectionOptions> {
  const { servername, checkServerIdentity } = options;
  if (servername !== undefined) checkString('servername', servername);
  // Node would check the certificate against "localhost".
  if (servername && plainHost(servername) === '')
    throw invalidArgument('"servername" must be a host name or an IP address');
  if (checkServerIdentity !== undefined) checkFunction('checkServerIdentity', checkServerIdentity);
  // Node would ignore these in silence, and so trust other authorities than the caller named.
  const ignored = options.secureContext && CONTEXT.find((name) => options[name] !== undefined);
  if (ignored) throw invalidArgument(`"${ignored}" cannot be given beside "secureContext"`);
  return split(options, [...CLIENT, 'session']);
}

/** Sorts and checks the options of a server. */
export function splitServerOptions(options: TLSServerOptions): SplitOptions<TlsOptions> {
  if (options.requestCert !== undefined) checkBoolean('requestCert', options.requestCert);
  if (!(options.cert && options.key) && !options.pfx && !options.SNICallback)
    throw invalidArgument('A TLS server needs "cert" and "key", or "pfx", or "SNICallback"');
  return split(options, SERVER);
}

/** Checks the options of `setSecureContext`, and gives those that have a value. */
export function checkContextOptions(options: TLSContextOptions): TlsOptions {
  checkOptions(options);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const names: readonly string[] = RENEWABLE;
  refuseUnknownOptions(
    Object.fromEntries(given.filter(([name]) => !names.includes(name))),
    'setSecureContext',
  );
  // A file that is read while it is being replaced can be empty, and Node takes that for "not given".
  for (const name of ['cert', 'key', 'pfx', 'ca'] as const) {
    const value = options[name];
    if (value !== undefined && !value?.length) throw invalidArgument(`"${name}" must not be empty`);
  }
  return Object.fromEntries(given);
}

function split<Native>(
  options: TLSClientOptions | TLSServerOptions,
  names: readonly string[],
): SplitOptions<Native> {
  const { handshakeTimeoutMs = 10_000, requireCloseNotify, rejectUnauthorized = true, ...others } = options;
  // Node lets an `undefined` replace its own default.
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  return {
    native: {
      ...Object.fromEntries(given.filter(([name]) => names.includes(name))),
      rejectUnauthorized: checkBoolean('rejectUnauthorized', rejectUnauthorized),
    } as Native,
    rules: {
      handshakeTimeoutMs: checkInteger('handshakeTimeoutMs', handshakeTimeoutMs, 1, MAX_INT32),
      requireCloseNotify:
        requireCloseNotify === undefined ? undefined : checkBoolean('requireCloseNotify', requireCloseNotify),
    },
    rest: Object.fromEntries(given.filter(([name]) => !names.includes(name))),
  };
}
