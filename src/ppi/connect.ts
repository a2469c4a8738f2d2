import { invalidArgument } from '../common/arguments.js';
import { quote } from '../common/text.js';
import type { Packet } from '../packets/index.js';
import { chainLength, MAX_CHAIN } from './chain.js';
import { Connector, PassiveConnector } from './connector.js';
import { CORE } from './core-key.js';
import { modules } from './network.js';

/**
 * A stand-in for a connector, which `connect` accepts in its place. A class that groups several modules uses
 * one to offer an inner module's connector as its own input or output.
 */
export class Jack<C extends Connector> {
  #connector: C;

  constructor(connector: C | Jack<C>) {
    this.#connector = connector instanceof Jack ? connector.connector : connector;
  }

  /** The connector that the jack stands for. Setting it moves an existing connection to the new connector. */
  get connector(): C {
    return this.#connector;
  }

  set connector(connector: C) {
    const old = this.#connector;
    const { peer } = old;
    if (peer !== undefined && connector !== old) {
      const [output, input] = connector.direction === 'output' ? [connector, peer] : [peer, connector];
      checkPair(output, input, peer);
      old.disconnect();
      join(output, input);
    }
    this.#connector = connector;
  }
}

type End<Direction> =
  (Connector & { readonly direction: Direction }) | Jack<Connector & { readonly direction: Direction }>;
type Source = End<'output'> | { readonly output: End<'output'> } | { newOutput(): Connector };
type Target = End<'input'> | { readonly input: End<'input'> } | { newInput(): Connector };

type Unjack<T> = T extends Jack<infer C> ? C : T;
type OutputOf<T> = Unjack<
  T extends { newOutput(): infer C } ? C : T extends { readonly output: infer C } ? C : T
>;
type InputOf<T> = Unjack<
  T extends { newInput(): infer C } ? C : T extends { readonly input: infer C } ? C : T
>;
type NameOf<C> = C extends Connector<infer P extends Packet> ? P['typeName'] : never;

/** The parameter type of `connect` when two ends do not fit. It makes the compiler print the reason. */
interface ConnectError<Reason extends string> {
  readonly error: Reason;
}

type Check<Output, Input> = [Output, Input] extends [{ activity: 'active' }, { activity: 'active' }]
  ? ConnectError<'both ends are active: put a PassiveQueue between them'>
  : [Output, Input] extends [{ activity: 'passive' }, { activity: 'passive' }]
    ? ConnectError<'both ends are passive: put an ActiveFeeder between them'>
    : NameOf<Output> & NameOf<Input> extends never
      ? ConnectError<`the output gives ${NameOf<Output>}, but the input takes ${NameOf<Input>}`>
      : unknown;

function endOf(given: unknown, direction: 'input' | 'output'): Connector {
  const holder = Object(given) as Record<string, unknown>;
  const make = holder[direction === 'input' ? 'newInput' : 'newOutput'];
  const offered = typeof make === 'function' ? make.call(given) : (holder[direction] ?? given);
  const end = offered instanceof Jack ? offered.connector : offered;
  if (end instanceof Connector && end.direction === direction) return end;
  throw invalidArgument(`connect() needs an ${direction}, or a module with one named "${direction}"`);
}

/**
 * Throws unless the two can be connected. `moving` is an end that is still connected, but about to be freed.
 */
function checkPair(output: Connector, input: Connector, moving?: Connector): void {
  const refusal = (reason: string): string =>
    `Cannot connect ${quote(output.module.name)} to ${quote(input.module.name)}: ${reason}`;
  const fail = (reason: string): never => {
    throw invalidArgument(refusal(reason));
  };
  if (output.activity === input.activity) {
    fail(
      `both ends are ${output.activity}, so put ${output.activity === 'active' ? 'a PassiveQueue' : 'an ActiveFeeder'} between them`,
    );
  }
  if (output.packetType && input.packetType && output.packetType !== input.packetType) {
    fail(`the output gives ${output.packetType.name}, but the input takes ${input.packetType.name}`);
  }
  for (const end of [output, input]) {
    if (!modules.has(end.module[CORE])) fail(`${quote(end.module.name)} has been disposed`);
    if (end.connected && end !== moving) fail(`the ${end.direction} is already connected`);
    if (!end.routed) fail(`the ${end.direction} is in no route() or noroute()`);
    if (end instanceof PassiveConnector && end.handler === undefined)
      fail(`the passive ${end.direction} has no onRequest() handler`);
  }
  if (chainLength(output, input) > MAX_CHAIN) {
    const reason = `more than ${MAX_CHAIN} modules would call each other in a chain, so break it with a PassiveQueue and an ActiveFeeder`;
    throw Object.assign(new RangeError(refusal(reason)), { code: 'ERR_OUT_OF_RANGE' });
  }
}

function join(output: Connector, input: Connector): void {
  output.peer = input;
  input.peer = output;
  for (const end of [input, output]) end.peerChanged();
}

/**
 * Connects an output to an input. One must be active and the other passive, and their packet types must match
 * unless one is untyped. A wrong pair does not compile, and throws in JavaScript.
 *
 * Each argument is a connector, a `Jack` or a module. A module stands for the result of its `newOutput()` or
 * `newInput()` if it has that method, and otherwise for its `output` or `input`.
 *
 * It also throws if an end is already connected, is in no `route` or `noroute`, or is passive and has no
 * handler. It throws a `RangeError` if more than 1,600 modules would call each other in a chain.
 */
export function connect<From extends Source, To extends Target>(
  from: From,
  to: unknown extends Check<OutputOf<From>, InputOf<To>> ? To : NoInfer<Check<OutputOf<From>, InputOf<To>>>,
): void {
  const [output, input] = [endOf(from, 'output'), endOf(to, 'input')];
  checkPair(output, input);
  join(output, input);
}
