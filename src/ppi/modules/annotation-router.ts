import { invalidArgument, wrongType } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Annotation } from '../../packets/index.js';
import { Module } from '../module.js';
import type { ActiveOutput } from '../outputs.js';

/** Objects that have `equals`, such as addresses, are values: two with the same text are one key. */
function keyOf(value: unknown): unknown {
  return typeof value === 'object' && value !== null && 'equals' in value ? String(value) : value;
}

/** Sends each packet to the output for its annotation's value, or else to `defaultOutput`. Any connected output throttles it. */
export class AnnotationRouter<Value> extends Module {
  readonly input = this.passiveInput();
  /** It may be left unconnected. */
  readonly defaultOutput = this.activeOutput();
  #dropped = 0;
  readonly #outputs = new Map<unknown, ActiveOutput>();
  /** Tells an output that has been disconnected from one that is yet to be connected. */
  readonly #wereConnected = new WeakSet<ActiveOutput>();

  constructor(annotation: Annotation<Value>) {
    if (typeof annotation?.name !== 'string') throw wrongType('annotation', 'an annotation', annotation);
    super();
    // The outputs come and go, so throttling is relayed here and not by routes.
    this.noroute(this.input);
    this.#watch(this.defaultOutput);
    this.input.throttle();
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      const chosen = this.#outputs.get(keyOf(packet.getAnnotation(annotation)));
      const output = chosen?.connected ? chosen : this.defaultOutput;
      if (output.connected) output.write(packet);
      else this.#dropped++;
    });
  }

  /** How many packets had no connected output to go to. */
  get dropped(): number {
    return this.#dropped;
  }

  /** A new output for the packets whose annotation is `value`. Throws if there is one; disconnecting it frees the value. */
  newOutputFor(value: Value): ActiveOutput {
    const key = keyOf(value);
    this.#forgetIfDisconnected(key);
    if (this.#outputs.has(key))
      throw invalidArgument(`${quote(this.name)} already has an output for ${quote(String(key))}`);
    const output = this.activeOutput();
    this.#watch(output);
    this.#outputs.set(key, output);
    return output;
  }

  protected override onInit(): void {
    for (const [key, output] of this.#outputs) {
      if (output.connected) this.#wereConnected.add(output);
      else this.#forgetIfDisconnected(key);
    }
    this.#follow();
  }

  #forgetIfDisconnected(key: unknown): void {
    const output = this.#outputs.get(key);
    if (output === undefined || output.connected || !this.#wereConnected.has(output)) return;
    this.#outputs.delete(key);
    this.removeConnector(output);
  }

  #watch(output: ActiveOutput): void {
    this.noroute(output);
    output.onThrottle(() => this.#follow());
    output.onUnthrottle(() => this.#follow());
  }

  #follow(): void {
    const outputs = [this.defaultOutput, ...this.#outputs.values()];
    if (outputs.some((output) => output.connected && output.throttled)) this.input.throttle();
    else this.input.unthrottle();
  }
}
