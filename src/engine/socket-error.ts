import { getSystemErrorMap, types } from 'node:util';
import { AddressError, INet6SocketAddress, type SocketAddress } from '../address/index.js';
import { escaped } from '../common/text.js';

/** What a `SocketError` can carry beside its code. */
export interface SocketErrorDetails {
  /** The call that failed, such as `'connect'`. */
  readonly syscall?: string | undefined;
  /** The address that the call was given, or the peer of a connection. */
  readonly address?: SocketAddress | undefined;
  /** For a batch of datagrams, how many were sent before the one that failed. */
  readonly written?: number | undefined;
  /** The underlying error. */
  readonly cause?: unknown;
}

/**
 * An operation on a socket failed. If the system reported the failure, `cause` is that error in Node's form.
 */
export class SocketError extends Error {
  override readonly name = 'SocketError';
  /** Node's name for the failure, such as `'ECONNRESET'`. */
  readonly code: string;
  /** The call that failed. */
  readonly syscall: string | undefined;
  /** The address that the call was given, or the peer of a connection. */
  readonly address: SocketAddress | undefined;
  /** For a batch of datagrams, how many left before the one that failed. */
  declare readonly written?: number;

  /**
   * Makes an error with exactly this message, for example for an engine to throw. The details are optional.
   */
  constructor(code: string, message: string, { syscall, address, written, cause }: SocketErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.syscall = syscall;
    this.address = address;
    if (written !== undefined) this.written = written;
  }
}

let descriptions: Map<string, string> | undefined;

/** An error in the form `connect 127.0.0.1:80: connection refused (ECONNREFUSED)`. */
export function failure(
  code: string,
  syscall: string,
  details: SocketErrorDetails = {},
  reason?: string,
): SocketError {
  descriptions ??= new Map(getSystemErrorMap().values());
  const why =
    reason ?? missingScope(code, details.address) ?? descriptions.get(code) ?? reasonOf(details.cause);
  const where = details.address === undefined ? '' : ` ${escaped(details.address.toString())}`;
  return new SocketError(code, `${syscall}${where}: ${why} (${code})`, {
    syscall,
    address: details.address,
    written: details.written,
    cause: details.cause,
  });
}

/** A better explanation of the `EINVAL` that Linux gives for a link-local address without an interface. */
function missingScope(code: string, address: SocketAddress | undefined): string | undefined {
  if (code !== 'EINVAL' || !(address instanceof INet6SocketAddress) || address.scope !== undefined)
    return undefined;
  const { address: host, port } = address;
  const onOneLink = host.isLinkLocal || (host.isMulticast && ((host.toBytes()[1] as number) & 0x0f) <= 2);
  return onOneLink ? `the address needs its interface, as in [${host}%eth0]:${port}` : undefined;
}

/** The errors that mean that this host cannot use an IP family. They say nothing about the server. */
const UNUSABLE: readonly unknown[] = ['EAFNOSUPPORT', 'EADDRNOTAVAIL', 'ENETUNREACH'];

/**
 * Combines the errors of all the addresses of a name. The code is that of the first one not in `UNUSABLE`.
 */
export function allFailed(
  errors: readonly Error[],
  name: string | undefined,
  address: SocketAddress | undefined,
): Error {
  if (errors.length === 1) return errors[0] as Error;
  const message = `connect ${name?.trim()}: every address failed: ${errors.map((error) => error.message).join('; ')}`;
  const cause = new AggregateError(errors, message);
  const relevant = errors.find((error) => !UNUSABLE.includes(codeOf(error))) ?? errors[0];
  return new SocketError(codeOf(relevant) ?? 'EIO', message, { syscall: 'connect', address, cause });
}

function reasonOf(cause: unknown): string {
  // In jest's sandbox, Node's own errors are no instances of `Error`.
  if (!(cause instanceof Error || types.isNativeError(cause))) return 'failed';
  // OpenSSL's message is a dump of its error queue, with source paths and line breaks.
  return 'library' in cause && 'reason' in cause ? String(cause.reason) : cause.message;
}

export function codeOf(error: unknown): string | undefined {
  const { code, info } = (error ?? {}) as { code?: unknown; info?: unknown };
  // Node's SystemError keeps the errno's name one level down.
  if (info !== undefined && codeOf(info) !== undefined) return codeOf(info);
  return typeof code === 'string' ? code : undefined;
}

/** Wraps what an engine threw, unless it is already one of our errors. */
export function toSocketError(cause: unknown, syscall: string, address?: SocketAddress): Error {
  if (cause instanceof SocketError || cause instanceof AddressError) return cause;
  return failure(codeOf(cause) ?? 'EIO', syscall, { address, cause });
}

/**
 * Makes an error without a stack trace. Recording one costs more than a whole short connection, and a trace
 * that starts in the event loop tells the user nothing.
 */
export function withoutStack<Made extends Error>(make: () => Made): Made {
  const limit = Error.stackTraceLimit;
  // Unlike an assignment, this does not throw under --frozen-intrinsics.
  Reflect.set(Error, 'stackTraceLimit', undefined);
  try {
    const error = make();
    error.stack = `${error.name}: ${error.message}`;
    return error;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}

export function closedError(syscall: string): SocketError {
  return failure('ERR_SOCKET_CLOSED', syscall, {}, 'the socket is closed');
}

export function alreadyBound(address: SocketAddress): SocketError {
  return failure('EINVAL', 'bind', { address }, 'the socket already has an address');
}

const refusals = new WeakSet<Error>();

/** Marks the failure of a write that sent nothing and left its stream intact, so that later writes go on. */
export function asRefusal(error: SocketError): SocketError {
  refusals.add(error);
  return error;
}

export function isRefusal(error: Error): boolean {
  return refusals.has(error);
}
