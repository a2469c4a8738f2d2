import { Buffer } from 'node:buffer';
import type { ConnectionOptions, SecureContext, TlsOptions } from 'node:tls';
import { nodeCrypto } from '../../common/builtins.js';

/** A context cannot be looked into, so each counts as different from all others. */
const contextNames = new WeakMap<SecureContext, string>();

// A resumed handshake verifies nothing. So a session is marked with a digest of the options that it was
// verified under, and resumed only under the same.

export function clientTrust({
  secureContext,
  ca,
  crl,
  cert,
  pfx,
  rejectUnauthorized,
}: ConnectionOptions): string {
  if (secureContext && !contextNames.has(secureContext))
    contextNames.set(secureContext, nodeCrypto().randomUUID());
  const context = secureContext && contextNames.get(secureContext);
  // Node's form of a session differs between its versions.
  return digest([process.version, context, ca, crl, cert, pfx, rejectUnauthorized]);
}

export function serverTrust({ ca, crl, pfx, rejectUnauthorized }: TlsOptions): string {
  // A `pfx` can hold authorities too.
  return digest([ca, crl, pfx, rejectUnauthorized]);
}

/** 32 characters, which is the most that `sessionIdContext` takes. */
function digest(values: unknown[]): string {
  return nodeCrypto()
    .hash('sha256', JSON.stringify(values.map(asText)))
    .slice(0, 32);
}

function asText(value: unknown): unknown {
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('latin1');
  if (Array.isArray(value)) return value.map(asText);
  // An entry of `pfx`, whose passphrase stays out of the digest.
  return typeof value === 'object' && value !== null ? asText((value as { buf?: unknown }).buf) : value;
}
