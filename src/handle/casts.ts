import { wrongType } from '../common/arguments.js';
import { PolicyError, type SocketPolicy } from '../policy/index.js';
import { Policy } from '../policy/socket-policy.js';
import { Handle } from './handle.js';
import type {
  ClientSocketHandle,
  FileHandle,
  NeedsRole,
  ServerSocketHandle,
  SocketHandle,
} from './handle-types.js';

/** A handle name such as `TCPv4ClientSocketHandle`, as the target of a cast or of `instanceof`. */
export interface HandleName<Named extends FileHandle> {
  /** The name as text, for messages. */
  readonly name: string;
  /** Whether `value` is a handle of this protocol and role. */
  [Symbol.hasInstance](value: unknown): value is Named;
}

/** The handle type that has the role of `From` and the policy `P`. */
export type Narrowed<From extends FileHandle, P extends SocketPolicy> = From['role'] extends 'client'
  ? ClientSocketHandle<P>
  : From['role'] extends 'server'
    ? ServerSocketHandle<P>
    : SocketHandle<P>;

type Narrower<A, B> = A extends B ? A : B;

/** Combines two policies, taking the more specific value on each axis. */
type Joined<Known, Found> =
  Known extends SocketPolicy<infer A, infer F, infer C, infer R, infer W, infer B>
    ? Found extends SocketPolicy<infer A2, infer F2, infer C2, infer R2, infer W2, infer B2>
      ? SocketPolicy<
          Narrower<A, A2>,
          Narrower<F, F2>,
          Narrower<C, C2>,
          Narrower<R, R2>,
          Narrower<W, W2>,
          Narrower<B, B2>
        >
      : never
    : never;

/**
 * The members that a cast gains by combining the old policy with the new one. For example, `peer` needs a
 * connection and addresses, and each of the two policies may state only one of those.
 */
export type Gained<From extends FileHandle, P extends SocketPolicy> = P extends From['policy']
  ? unknown
  : Narrowed<From, Joined<From['policy'], P>>;

/** Whether `handle` is of the protocol that `target` names. If so, its type is narrowed to that. */
export function checkSocketCast<Named extends FileHandle>(
  handle: FileHandle,
  target: HandleName<Named>,
): handle is Named;
/** Whether the socket's policy fits `target`. If so, `handle` gains the members that `target` permits. */
export function checkSocketCast<From extends FileHandle, P extends SocketPolicy>(
  handle: From,
  target: P,
): handle is From & Narrowed<From, P> & Gained<From, P>;
export function checkSocketCast(handle: FileHandle, target: SocketPolicy | HandleName<FileHandle>): boolean {
  if (!(handle instanceof Handle)) throw wrongType('handle', 'a socket handle', handle);
  if (target instanceof Policy) return target.isBaseOf(handle.policy);
  if (typeof target === 'object' && target !== null && Symbol.hasInstance in target) {
    return target[Symbol.hasInstance](handle);
  }
  throw wrongType('target', 'a policy or a handle name', target);
}

/** Returns the same handle as the type that `target` names. Throws a `PolicyError` if it is of another. */
export function dynamicSocketCast<Named extends FileHandle>(
  handle: FileHandle,
  target: HandleName<Named>,
): Named;
/** Returns the same client handle with the policy `target`. Throws a `PolicyError` if that does not fit. */
export function dynamicSocketCast<P extends SocketPolicy>(
  handle: FileHandle & NeedsRole<'client'>,
  target: P,
): ClientSocketHandle<P>;
/** Returns the same handle with the policy `target`. Throws a `PolicyError` if that does not fit. */
export function dynamicSocketCast<From extends FileHandle, P extends SocketPolicy>(
  handle: From,
  target: P,
): Narrowed<From, P>;
export function dynamicSocketCast(
  handle: FileHandle,
  target: SocketPolicy | HandleName<FileHandle>,
): FileHandle {
  const { policy, role } = handle ?? {};
  if (checkSocketCast(handle, target as HandleName<FileHandle>) as boolean) return handle;
  if (target instanceof Policy) target.checkBaseOf(policy);
  const { name } = target as HandleName<FileHandle>;
  throw new PolicyError(`A ${role} handle of ${handle.state().protocol} is not a ${name}`);
}
