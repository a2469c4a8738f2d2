import { Module } from '../module.js';
import type { ActiveOutput } from '../outputs.js';

/**
 * Writes the same packet, not a copy, to every output. Its input is throttled while any output is, while it
 * has no output, and until `init()` or `run()` is first called.
 */
export class ActiveDuplicator extends Module {
  /** Receives the packets to duplicate. */
  readonly input = this.passiveInput();
  #dropped = 0;
  /** The array is replaced, never modified, because a peer's handler may connect during a loop over it. */
  #outputs: readonly ActiveOutput[] = [];

  constructor() {
    super();
    // The outputs come and go, so throttling is relayed here and not by routes.
    this.noroute(this.input);
    this.input.throttle();
    this.input.onRequest(() => {
      const packet = this.input.read();
      if (packet === undefined) return;
      let written = false;
      for (const output of this.#outputs) {
        if (!output.connected) continue;
        written = true;
        output.write(packet);
      }
      if (!written) this.#dropped++;
    });
  }

  /** How many packets were dropped because the last output had just been disconnected. */
  get dropped(): number {
    return this.#dropped;
  }

  /** The current outputs, in the order in which they are written to. */
  get outputs(): readonly ActiveOutput[] {
    return [...this.#outputs];
  }

  /**
   * Creates another output. `connect(duplicator, sink)` calls this for you. Connect the output at once,
   * because unconnected outputs are removed when the module is next initialised.
   */
  newOutput(): ActiveOutput {
    const output = this.activeOutput();
    this.noroute(output);
    output.onThrottle(() => this.#follow());
    output.onUnthrottle(() => this.#follow());
    this.#outputs = [...this.#outputs, output];
    return output;
  }

  protected override onInit(): void {
    for (const output of this.#outputs) if (!output.connected) this.removeConnector(output);
    this.#outputs = this.#outputs.filter((output) => output.connected);
    this.#follow();
  }

  #follow(): void {
    const connected = this.#outputs.filter((output) => output.connected);
    if (connected.length > 0 && connected.every((output) => output.ready)) this.input.unthrottle();
    else this.input.throttle();
  }
}
