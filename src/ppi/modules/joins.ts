import { checkInteger } from '../../common/arguments.js';
import type { ActiveInput, PassiveInput } from '../inputs.js';
import { Module } from '../module.js';

/**
 * Merges any number of pushing sources, and throttles them all while its output is throttled. Packets that
 * are pushed before `init()` or `run()` may wait until then.
 */
export class PassiveJoin extends Module {
  /** The active output, through which the module pushes packets. */
  readonly output = this.activeOutput();
  readonly #inputs = new Set<PassiveInput>();

  constructor() {
    super();
    // The inputs come and go, so throttling is relayed here and not by routes.
    this.noroute(this.output);
    this.output.onThrottle(() => this.#followAll());
    this.output.onUnthrottle(() => this.#followAll());
  }

  /** The current inputs, in the order in which they were created. */
  get inputs(): readonly PassiveInput[] {
    return [...this.#inputs];
  }

  /**
   * Creates another input. `connect(source, join)` calls this for you. Connect the input at once, because
   * inputs that are unconnected and empty are removed when the module is next initialised.
   */
  newInput(): PassiveInput {
    const input = this.passiveInput();
    this.noroute(input);
    input.onRequest(() => {
      const packet = input.read();
      if (packet !== undefined) this.output.write(packet);
    });
    this.#inputs.add(input);
    this.#follow(input);
    return input;
  }

  protected override onInit(): void {
    this.#followAll();
    for (const input of this.#inputs) {
      if (input.connected || input.ready) continue;
      this.#inputs.delete(input);
      this.removeConnector(input);
    }
  }

  #followAll(): void {
    // Unthrottling one input can throttle the output again, so the output is checked anew for each.
    for (const input of this.#inputs) this.#follow(input);
  }

  #follow(input: PassiveInput): void {
    if (this.output.throttled) input.throttle();
    else input.unthrottle();
  }
}

/** Answers each request from the first input that has a packet. Its output is throttled while no input is ready. */
export class PriorityJoin extends Module {
  /** The passive output, from which the peer pulls packets. */
  readonly output = this.passiveOutput();
  /** The array is replaced, never modified, because a peer's handler may connect during a loop over it. */
  #inputs: readonly ActiveInput[] = [];

  constructor() {
    super();
    // A route would throttle the output while any one input is.
    this.noroute(this.output);
    this.output.throttle();
    this.output.onRequest(() => {
      for (const input of this.#inputs) {
        const packet = input.read();
        if (packet === undefined) continue;
        this.output.write(packet);
        break;
      }
      this.#follow();
    });
  }

  /** The current inputs, from the highest priority to the lowest. */
  get inputs(): readonly ActiveInput[] {
    return [...this.#inputs];
  }

  /**
   * Creates another input at `position` among the others. Position 0 is asked first, and the default is last.
   * Connect the input at once, because inputs that are unconnected and empty are removed when the module is
   * next initialised.
   */
  newInput(position: number = this.#inputs.length): ActiveInput {
    checkInteger('position', position, 0);
    const input = this.activeInput();
    this.noroute(input);
    input.onThrottle(() => this.#follow());
    input.onUnthrottle(() => this.#follow());
    this.#inputs = [...this.#inputs.slice(0, position), input, ...this.#inputs.slice(position)];
    return input;
  }

  protected override onInit(): void {
    const isLive = (input: ActiveInput): boolean => input.connected || input.ready;
    for (const input of this.#inputs) if (!isLive(input)) this.removeConnector(input);
    this.#inputs = this.#inputs.filter(isLive);
    this.#follow();
  }

  #follow(): void {
    if (this.#inputs.some((input) => input.ready)) this.output.unthrottle();
    else this.output.throttle();
  }
}
