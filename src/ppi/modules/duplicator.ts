import { Module } from '../module.js';
import type { ActiveOutput } from '../outputs.js';

/** Writes the same packet, not a copy, to every output. It is throttled while any of them is, or while it has none. */
export class ActiveDuplicator extends Module {
  readonly input = this.passiveInput();
  #dropped = 0;
  /** Replaced and never changed, since a peer's handler can connect while it is walked. */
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

  /** How many packets found that the last output had just gone. */
  get dropped(): number {
    return this.#dropped;
  }

  /** In the order in which they are written to. */
  get outputs(): readonly ActiveOutput[] {
    return [...this.#outputs];
  }

  /** Another output, as `connect(duplicator, sink)` makes. Connect it at once: an unconnected one is forgotten. */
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
