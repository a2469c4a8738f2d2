import { checkChoice, wrongType } from '../common/arguments.js';
import type { Backend } from '../engine/engine.js';

/** The choice of engine, where a protocol has two. */
export interface EngineOption {
  /**
   * `'node'` runs the socket on Node's built-ins, and `'native'` on the Linux binding. By default a socket is
   * native wherever the binding loads. Asking for `'native'` explicitly also makes unread datagrams and
   * unaccepted clients wait in the kernel, instead of in a queue that drops when it is full.
   */
  readonly engine?: 'node' | 'native' | undefined;
}

/**
 * The engine that the options ask for, or `undefined` if they leave the choice open. If the caller was given
 * an option that only the native engine supports, `needs` is that option's name.
 */
export function askedEngine(
  engine: EngineOption['engine'],
  needs: string | false = false,
): Backend | undefined {
  if (engine === undefined) return needs === false ? undefined : 'native';
  if (checkChoice('engine', engine, ['node', 'native']) === 'node' && needs !== false)
    throw wrongType('engine', `'native' for the option "${needs}"`, engine);
  return engine;
}

/** For opening a socket that the program has made with Node. */
export interface NodeSocketOption<Socket> {
  /** A socket to take over, with whatever it has buffered. Only the handle may use it from then on. */
  readonly socket?: Socket | undefined;
}

/** Throws if any of these options is set. They cannot apply to an existing socket or descriptor. */
export function refuseWhenAdopting(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) throw wrongType(name, 'left out when a socket is adopted', value);
  }
}
