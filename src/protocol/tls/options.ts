import type { ConnectionOptions, SecureContextOptions, TlsOptions } from 'node:tls';
import {
  checkBoolean,
  checkInteger,
  checkString,
  invalidArgument,
  MAX_INT32,
} from '../../common/arguments.js';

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
const SERVER = [
  ...BOTH,
  'requestCert',
  'SNICallback',
  'honorCipherOrder',
  'dhparam',
  'ticketKeys',
  'sessionTimeout',
] as const;

interface OwnOptions {
  /** How long a handshake may take in all, before it fails with `ETIMEDOUT`. 10,000 by default. */
  readonly handshakeTimeoutMs?: number | undefined;
  /** Whether an end without the peer's `close_notify` is `ERR_UNEXPECTED_EOF`. `true` by default. */
  readonly requireCloseNotify?: boolean | undefined;
}

/** What our own options ask of each connection. */
export interface Rules {
  readonly handshakeTimeoutMs: number;
  readonly requireCloseNotify: boolean;
}

/** The TLS options of a client, under the names that `node:tls` has for them. */
export interface TLSClientOptions extends OwnOptions, Pick<ConnectionOptions, (typeof CLIENT)[number]> {}

/** The TLS options of a server, under the names that `node:tls` has for them. */
export interface TLSServerOptions extends OwnOptions, Pick<TlsOptions, (typeof SERVER)[number]> {
  /** How many handshakes may be in progress. One more ends the oldest. 1,024 by default. */
  readonly maxHandshakes?: number | undefined;
}

/** Options, sorted by who takes them. */
interface SplitOptions<Native> {
  readonly native: Native;
  readonly rules: Rules;
  /** What is not about TLS, for the caller to use or refuse. */
  readonly rest: object;
}

/** Sorts and checks the options of a client. */
export function splitClientOptions(options: TLSClientOptions): SplitOptions<ConnectionOptions> {
  if (options.servername !== undefined) checkString('servername', options.servername);
  // Node would ignore these in silence, and so trust other authorities than the caller named.
  const ignored = options.secureContext && CONTEXT.find((name) => options[name] !== undefined);
  if (ignored) throw invalidArgument(`"${ignored}" cannot be given beside "secureContext"`);
  return split(options, CLIENT);
}

/** Sorts and checks the options of a server. */
export function splitServerOptions(options: TLSServerOptions): SplitOptions<TlsOptions> {
  if (options.requestCert !== undefined) checkBoolean('requestCert', options.requestCert);
  if (!(options.cert && options.key) && !options.pfx && !options.SNICallback)
    throw invalidArgument('A TLS server needs "cert" and "key", or "pfx", or "SNICallback"');
  return split(options, SERVER);
}

function split<Native>(
  options: TLSClientOptions | TLSServerOptions,
  names: readonly string[],
): SplitOptions<Native> {
  const {
    handshakeTimeoutMs = 10_000,
    requireCloseNotify = true,
    rejectUnauthorized = true,
    ...others
  } = options;
  // Node lets an `undefined` replace its own default.
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  return {
    native: {
      ...Object.fromEntries(given.filter(([name]) => names.includes(name))),
      rejectUnauthorized: checkBoolean('rejectUnauthorized', rejectUnauthorized),
    } as Native,
    rules: {
      handshakeTimeoutMs: checkInteger('handshakeTimeoutMs', handshakeTimeoutMs, 1, MAX_INT32),
      requireCloseNotify: checkBoolean('requireCloseNotify', requireCloseNotify),
    },
    rest: Object.fromEntries(given.filter(([name]) => !names.includes(name))),
  };
}
