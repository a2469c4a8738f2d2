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
  readonly name: string;
  [Symbol.hasInstance](value: unknown): value is Named;
}

export type Narrowed<From extends FileHandle, P extends SocketPolicy> = From['role'] extends 'client'
  ? ClientSocketHandle<P>
  : From['role'] extends 'server'
    ? ServerSocketHandle<P>
    : SocketHandle<P>;

type Narrower<A, B> = A extends B ? A : B;

/** On each axis, the value that says more. */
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

/** The members that take both what was known and what was found, as `peer` takes a connection and addresses. */
export type Gained<From extends FileHandle, P extends SocketPolicy> = P extends From['policy']
  ? unknown
  : Narrowed<From, Joined<From['policy'], P>>;

/** Whether the socket behind `handle` has this policy, or is of this protocol. */
export function checkSocketCast<Named extends FileHandle>(
  handle: FileHandle,
  target: HandleName<Named>,
): handle is Named;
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

/** The same handle with a narrower type. Throws a `PolicyError` where `checkSocketCast` is false. */
export function dynamicSocketCast<Named extends FileHandle>(
  handle: FileHandle,
  target: HandleName<Named>,
): Named;
export function dynamicSocketCast<P extends SocketPolicy>(
  handle: FileHandle & NeedsRole<'client'>,
  target: P,
): ClientSocketHandle<P>;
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
