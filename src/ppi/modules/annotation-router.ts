import { invalidArgument, wrongType } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Annotation } from '../../packets/index.js';
import { Module } from '../module.js';
import type { ActiveOutput } from '../outputs.js';

/** The map key for a value. Objects that have `equals`, such as addresses, are compared by their text. */
function keyOf(value: unknown): unknown {
  return typeof value === 'object' && value !== null && 'equals' in value ? String(value) : value;
}

/**
 * Sends each packet to the output for the value of its annotation, or else to `defaultOutput`. Its input is
 * throttled while any connected output is, and until `init()` or `run()` is first called.
 */
export class AnnotationRouter<Value> extends Module {
  /** Receives the packets to route. */
  readonly input = this.passiveInput();
  /** Gets the packets whose value has no connected output. It may be left unconnected. */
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

  /**
   * Creates the output for packets whose annotation is `value`, and throws if there already is one.
   *
   * Values are compared like the keys of a `Map`, except that objects with `equals`, such as addresses, are
   * compared by their text. Disconnecting the output frees the value, provided that the router was
   * initialised while the output was connected.
   */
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
