// Modules that a test drives by hand, and small networks of them.
import { DataPacket, type Packet, type PacketType } from 'polysock/packets';
import { connect, Module, type ModuleEvent } from 'polysock/ppi';
import { own } from '../support/cleanup.ts';
import { packetOf } from './support.ts';

/** A packet that carries a number. */
export const packet = (id: number): Packet => DataPacket.parse(Buffer.from(String(id)));
/** The number that a packet carries. */
export const idOf = (given: Packet | undefined): number | undefined =>
  given && Number(Buffer.from(given.data).toString());

/** A module whose protected methods are public, so that a test can give it connectors and routes. */
export class Open extends Module {
  inits = 0;
  override activeInput = super.activeInput;
  override passiveInput = super.passiveInput;
  override activeOutput = super.activeOutput;
  override passiveOutput = super.passiveOutput;
  override route = super.route;
  override noroute = super.noroute;
  override removeConnector = super.removeConnector;

  constructor() {
    super();
    own(this);
  }

  on<Details, E extends ModuleEvent<Details>>(
    event: E & ModuleEvent<Details>,
    handler: (details: Details) => void,
  ): E {
    this.registerEvent<Details>(event, handler);
    return event;
  }

  override onInit(): void {
    this.inits++;
  }
}

/** Pushes what it is told to. */
export class Pusher extends Open {
  readonly output;

  constructor(type?: PacketType) {
    super();
    this.output = this.activeOutput(type);
    this.noroute(this.output);
  }

  send(...ids: number[]): void {
    for (const id of ids) this.output.write(packet(id));
  }

  push(payloads: readonly (string | Uint8Array)[]): void {
    for (const data of payloads) this.output.write(packetOf(data));
  }
}

/** Collects what is pushed to it. */
export class Sink extends Open {
  readonly input;
  readonly got: (number | undefined)[] = [];

  constructor(type?: PacketType) {
    super();
    this.input = this.passiveInput(type);
    this.noroute(this.input);
    this.input.onRequest(() => this.got.push(idOf(this.input.read())));
  }
}

/** Gives the next of its batches for each request. */
export class Giver extends Open {
  readonly output = this.passiveOutput();
  requests = 0;

  constructor(...batches: number[][]) {
    super();
    this.noroute(this.output);
    this.output.onRequest(() => {
      for (const id of batches[this.requests++] ?? []) this.output.write(packet(id));
      if (this.requests === batches.length) this.output.throttle();
    });
  }
}

/** Pulls when it is told to. */
export class Puller extends Open {
  readonly input = this.activeInput();

  constructor() {
    super();
    this.noroute(this.input);
  }

  take(): number | undefined {
    return idOf(this.input.read());
  }
}

/** Passes on what is pushed to it. */
export class Pass extends Open {
  readonly input = this.passiveInput();
  readonly output = this.activeOutput();
  readonly path = this.route(this.input, this.output);

  constructor() {
    super();
    this.input.onRequest(() => this.output.write(this.input.read() as Packet));
  }
}

/** Passes on what is pulled from it. */
export class PullPass extends Open {
  readonly input = this.activeInput();
  readonly output = this.passiveOutput();

  constructor() {
    super();
    this.route(this.input, this.output);
    this.output.onRequest(() => {
      const next = this.input.read();
      if (next !== undefined) this.output.write(next);
    });
  }
}

/** A pusher connected to a sink. */
export function pair(): [Pusher, Sink] {
  const [source, sink] = [new Pusher(), new Sink()];
  connect(source, sink);
  return [source, sink];
}

/** A pusher, a module that passes on, and a sink. */
export function line(): [Pusher, Pass, Sink] {
  const [source, pass, sink] = [new Pusher(), new Pass(), new Sink()];
  connect(source, pass);
  connect(pass, sink);
  return [source, pass, sink];
}

/** A giver connected to a puller. */
export function pulled(...batches: number[][]): [Giver, Puller] {
  const [giver, puller] = [new Giver(...batches), new Puller()];
  connect(giver, puller);
  return [giver, puller];
}
