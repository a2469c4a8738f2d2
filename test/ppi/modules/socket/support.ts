import type { Packet } from 'polysock/packets';
import { Module } from 'polysock/ppi';
import { own } from '../../../support/cleanup.ts';
import { packetOf } from '../../support.ts';

/** Keeps what is pushed to it. */
export class Collector extends Module {
  readonly input = this.passiveInput();
  readonly packets: Packet[] = [];

  constructor(inspect?: (packet: Packet, collector: Collector) => void) {
    super();
    own(this);
    this.noroute(this.input);
    this.input.onRequest(() => {
      const packet = this.input.read() as Packet;
      inspect?.(packet, this);
      this.packets.push(packet);
    });
  }

  get texts(): string[] {
    return this.packets.map(({ data }) => Buffer.from(data).toString());
  }
}

/** Gives each item when asked, and then throttles. */
export class Supply extends Module {
  readonly output = this.passiveOutput();
  given = 0;

  constructor(list: readonly (string | Uint8Array)[]) {
    super();
    own(this);
    this.noroute(this.output);
    this.output.onRequest(() => {
      this.output.write(packetOf(list[this.given++] as Uint8Array));
      if (this.given === list.length) this.output.throttle();
    });
  }
}
