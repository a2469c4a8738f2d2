import fc from 'fast-check';
import type { AnyHandle } from '../support/cleanup.ts';
import {
  type Call,
  cancellations,
  demand,
  gaps,
  type Model,
  type Run,
  sequencesOf,
  wasCancelled,
  weighted,
} from './explore.ts';
import { NEVER } from './pair-history.ts';

const serverSteps = fc.record({
  gap: gaps,
  action: weighted({
    connect: 12,
    vanish: 3,
    accept: 8,
    acceptFrom: 4,
    cancel: 6,
    share: 2,
    release: 2,
    close: 1,
    terminate: 1,
  }),
  share: fc.nat(2),
  cancel: cancellations,
});

type ServerStep = typeof serverSteps extends fc.Arbitrary<infer Step> ? Step : never;

const SERVER_GONE = ['ECONNREFUSED', 'ECONNRESET', 'ENOENT', 'EPIPE'];

/** A server and its clients. Each client sends its number, which tells who was accepted. */
class Scene {
  readonly #run: Run;
  readonly #kind;
  readonly #address: unknown;
  readonly #shares: { handle: AnyHandle; releasedAt: number }[];
  readonly #connects: Call[] = [];
  readonly #accepts: (Call & { share: { releasedAt: number } })[] = [];
  readonly #sockets: AnyHandle[] = [];
  readonly #heard: number[] = [];
  #closedAt = NEVER;

  constructor(run: Run, kind, server: AnyHandle) {
    this.#run = run;
    this.#kind = kind;
    this.#address = server.local();
    this.#shares = [{ handle: run.own(server), releasedAt: NEVER }];
  }

  play({ action, share: index, cancel }: Omit<ServerStep, 'gap'>): void {
    const share = this.#shares[index % this.#shares.length];
    if (action === 'cancel') this.#run.takeShared().abort(new Error('cancelled'));
    else if (action === 'share') {
      if (!share.handle.closed)
        this.#shares.push({ handle: this.#run.own(share.handle.share()), releasedAt: NEVER });
    } else if (action === 'release' || action === 'close' || action === 'terminate') {
      const { calledAt } = this.#run.start({ label: action }, async () => share.handle[action]());
      if (action === 'release') share.releasedAt = Math.min(share.releasedAt, calledAt);
      const closes = action === 'release' ? this.#live < 0 : share.releasedAt === NEVER;
      if (closes) this.#closedAt = Math.min(this.#closedAt, calledAt);
    } else {
      const controller = this.#run.controller(cancel);
      if (action === 'connect' || action === 'vanish') this.#connect(action, controller?.signal);
      else this.#accept(share, action, controller?.signal);
      if (cancel === 'at once') controller?.abort(new Error('cancelled'));
    }
  }

  /** If the server is still open, it has to give every client that connected. */
  async finish(): Promise<void> {
    const run = this.#run;
    await run.settled(this.#connects);
    const everyoneHeard = () => this.#connects.every(({ value }, id) => !value || this.#heard.includes(id));
    if (this.#closedAt === NEVER) {
      for (const _ of this.#connects) this.play({ action: 'accept', share: this.#live, cancel: 'never' });
      await run.until(everyoneHeard, 'no client is lost');
    }
    for (const share of this.#shares.keys()) this.play({ action: 'release', share, cancel: 'never' });
    await run.settled(this.#accepts);
    for (const socket of this.#sockets) socket.terminate();
    await run.settled();
  }

  judge(): void {
    demand(new Set(this.#heard).size === this.#heard.length, 'no client is accepted twice', `${this.#heard}`);
    const check = (call: Call, allowed: boolean) =>
      demand(allowed || wasCancelled(call), 'errors have a cause', `${call.label} at ${call.calledAt}`);
    for (const call of this.#connects) {
      const { error, settledAt = NEVER, stillborn } = call;
      check(call, error ? SERVER_GONE.includes(`${error.code}`) && this.#closedAt < settledAt : !stillborn);
    }
    for (const call of this.#accepts) {
      const { error, calledAt, settledAt = NEVER, stillborn, share } = call;
      const closedAt = Math.min(this.#closedAt, share.releasedAt);
      check(
        call,
        error
          ? error.code === 'ERR_SOCKET_CLOSED' && closedAt < settledAt
          : !stillborn && calledAt < closedAt,
      );
    }
    for (const call of this.#run.calls.filter(({ label }) => label === 'listen to it'))
      check(call, [undefined, 'ECONNRESET', 'ERR_SOCKET_CLOSED'].includes(call.error?.code));
    for (const call of this.#run.calls)
      if (['release', 'close', 'terminate'].includes(call.label)) check(call, call.error === undefined);
  }

  get #live(): number {
    return this.#shares.findIndex(({ releasedAt }) => releasedAt === NEVER);
  }

  #keep(socket: AnyHandle): AnyHandle {
    this.#sockets.push(this.#run.own(socket));
    return socket;
  }

  #connect(action: 'connect' | 'vanish', signal: AbortSignal | undefined): void {
    // The port of a closed server may already be another program's.
    if (this.#closedAt < NEVER && 'port' in (this.#address as object)) return;
    const id = this.#connects.length;
    const connect = async () => {
      const client = await this.#kind.connect({ local: () => this.#address }, { signal });
      if (action === 'vanish') return client.terminate();
      await this.#keep(client).write(Uint8Array.of(id));
      return 'spoke';
    };
    this.#connects.push(this.#run.start({ label: `${action} ${id}`, signal }, connect));
  }

  #accept(share, action: 'accept' | 'acceptFrom', signal: AbortSignal | undefined): void {
    const accept = async () => {
      const accepted = await share.handle[action]({ signal });
      const client = this.#keep(accepted.client ?? accepted);
      // A client that vanished, or whose connect was cancelled, says nothing.
      this.#run.start(
        { label: 'listen to it' },
        () => client.read(),
        ({ value }) => value && this.#heard.push(value[0]),
      );
    };
    this.#accepts.push(this.#run.start({ label: action, signal, share }, accept));
  }
}

/** Connects, accepts, cancellations and closes, none of which waits for another. */
export function serverModel(kind): Model<ServerStep> {
  return {
    name: kind.name,
    sequences: sequencesOf(serverSteps, 30),
    async play(run, steps) {
      const scene = new Scene(run, kind, await kind.listen());
      await run.play(steps, (step) => scene.play(step));
      await scene.finish();
      scene.judge();
    },
  };
}
