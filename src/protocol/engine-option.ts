import { checkChoice, wrongType } from '../common/arguments.js';
import type { Backend } from '../engine/engine.js';

/** The choice of engine, where a protocol has two. */
export interface EngineOption {
  /** `'node'` runs on Node's built-ins, and `'native'` on the Linux binding, which is the default where it loads. */
  readonly engine?: 'node' | 'native' | undefined;
}

/** The engine that the options ask for, if any. `needs` names a given one that only the native engine has. */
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

export function refuseBesideSocket(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) throw wrongType(name, 'left out when a socket is adopted', value);
  }
}
