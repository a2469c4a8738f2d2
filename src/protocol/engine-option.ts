import { checkChoice, wrongType } from '../common/arguments.js';

/** The choice of engine, where a protocol has two. */
export interface EngineOption {
  /** `'node'`, the default, runs on Node's built-ins, and `'native'` on the Linux binding. */
  readonly engine?: 'node' | 'native' | undefined;
}

/** `needs` names an option that was given and that only the native engine has. */
export function wantsNative(engine: EngineOption['engine'], needs: string | false): boolean {
  if (engine === undefined) return needs !== false;
  if (checkChoice('engine', engine, ['node', 'native']) === 'native') return true;
  if (needs !== false) throw wrongType('engine', `'native' for the option "${needs}"`, engine);
  return false;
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
