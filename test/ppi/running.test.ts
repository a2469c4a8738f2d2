import fc from 'fast-check';
import { UDPv4ClientSocketHandle } from 'polysock';
import {
  ActiveFeeder,
  connect,
  IdleEvent,
  IntervalTimer,
  IOEvent,
  init,
  type Module,
  ModuleError,
  ModuleEvent,
  PassiveQueue,
  run,
  ThresholdQueueing,
  type Tick,
} from 'polysock/ppi';
import { scheduler, TimerEvent } from 'polysock/scheduler';
import { describe, expect, it, vi } from 'vitest';
import { manualClock } from '../support/clock.ts';
import { idOf, line, Open, Pass, PullPass, Pusher, pair, Sink } from './hand-driven.ts';

/** Runs one step in each round. */
function script(module: Open, ...steps: (() => unknown)[]): IdleEvent {
  const idle: IdleEvent = module.on(new IdleEvent(), () => {
    const step = steps.shift();
    idle.enabled = steps.length > 0;
    step?.();
  });
  return idle;
}

describe('events', () => {
  it("an event of one's own fires with its details while it is enabled", async () => {
    class Soon extends ModuleEvent<string> {
      #timer: TimerEvent | undefined;
      protected start(name: string): void {
        this.#timer = new TimerEvent(name, () => this.emit(name), 0n);
      }
      protected stop(): void {
        this.#timer?.disable();
      }
    }
    const handler = vi.fn();
    const event = new Open().on(new Soon(), handler);
    event.enabled = false;
    await run();
    expect(handler).not.toHaveBeenCalled();
    event.enabled = true;
    await run();
    expect(handler.mock.calls).toEqual([['Open']]);
    expect(() => new Open().on(event, handler)).toThrow('already belongs');
  });

  it('a timer counts from the run, does not drift, and restarts', async () => {
    const clock = manualClock();
    const ticks: Tick[] = [];
    const timer = new Open().on(new IntervalTimer(100n, 3), (tick: Tick) => ticks.push(tick));
    await clock.advance(1000n);
    const running = run();
    await clock.advance(140n);
    timer.enabled = false;
    timer.enabled = true;
    await clock.advance(40n);
    timer.enabled = false;
    await running;
    expect(ticks.map((tick) => [tick.expectedNs, tick.intervalStartNs, tick.number])).toEqual([
      [1033n, 1000n, 0],
      [1066n, 1000n, 1],
      [1100n, 1000n, 2],
      [1133n, 1100n, 0],
      [1173n, 1140n, 0],
    ]);
  });

  it.each([true, false])('IOEvent reports readiness, and a hangup if asked (%s)', async (asked) => {
    await using socket = await UDPv4ClientSocketHandle.open();
    const seen: string[] = [];
    const event = new IOEvent(socket, asked ? ['write', 'hangup'] : ['write']);
    new Open().on(event, ({ ready }: { ready: readonly string[] }) => {
      seen.push(...ready);
      queueMicrotask(() => void socket.close());
    });
    await run().catch((error: Error) => seen.push(error.message));
    expect(seen).toEqual(['write', asked ? 'hangup' : expect.stringContaining('hung up')]);
  });

  it('an idle event fires until its route is throttled', async () => {
    const [source, sink] = pair();
    let count = 0;
    const idle = source.on(new IdleEvent(), () => ++count % 3 === 0 && sink.input.throttle());
    source.route(idle, source.output);
    await run();
    expect([count, idle.enabled]).toEqual([3, false]);
    sink.input.unthrottle();
    await run();
    expect(count).toBe(6);
  });

  it('an event stops following a connector that is removed', () => {
    const module = new Open();
    const [input, idle] = [module.activeInput(), module.on(new IdleEvent(), () => {})];
    module.route(input, idle);
    expect(idle.enabled).toBe(false);
    module.removeConnector(input);
    expect(idle.enabled).toBe(true);
  });
});

describe('running', () => {
  it('init() fires nothing, and run() can be repeated', async () => {
    const [source, sink] = pair();
    script(source, () => source.send(1));
    init();
    expect([source.inits, sink.got]).toEqual([1, []]);
    const running = run();
    await expect(run()).rejects.toThrow('already running');
    await running;
    await run();
    expect([source.inits, sink.got]).toEqual([3, [1]]);
  });

  it('run() rejects with the reason of its signal, and can run again', async () => {
    const [source, sink] = pair();
    const controller = new AbortController();
    script(
      source,
      () => controller.abort('enough'),
      () => source.send(1),
    );
    await expect(run({ signal: controller.signal })).rejects.toBe('enough');
    expect(sink.got).toEqual([]);
    await run();
    expect(sink.got).toEqual([1]);
  });

  it('leaves every undeclared name to a subclass', async () => {
    class Stepper extends IdleEvent {
      leaders = 'mine';
      refresh = 'mine';
    }
    class Own extends Sink {
      connectors = 'mine';
      initialised = 'mine';
      initialise = 'mine';
    }
    const [source, sink] = [new Pusher(), new Own()];
    connect(source, sink);
    const event: Stepper = source.on(new Stepper(), () => {
      source.send(1);
      event.enabled = false;
    });
    await run();
    expect([sink.got, sink.initialised]).toEqual([[1], 'mine']);
  });

  it('changes initialise what they affect before the next event', async () => {
    const [[source, first], bystander] = [pair(), new Open()];
    let second = first;
    const replace = (): void => {
      first[Symbol.dispose]();
      second = new Sink();
      connect(source, second);
    };
    script(
      source,
      () => source.send(1),
      replace,
      () => source.send(source.inits, second.inits),
      () => source.output.disconnect(),
      () => source.send(9),
    );
    await run();
    expect([first.got, second.got, bystander.inits, source.output.dropped]).toEqual([[1], [2, 1], 1, 1]);
  });

  it('an onInit that throws after a change from outside rejects run()', async () => {
    manualClock();
    new Open().on(new IntervalTimer(1n), () => {});
    const running = run();
    new Sink().onInit = () => {
      throw new Error('no');
    };
    await expect(running).rejects.toMatchObject({ moduleName: 'Sink' });
    expect(scheduler.running()).toBe(false);
  });

  it.each(['before', 'after'])('names a handler that throws %s it reads, and runs again', async (when) => {
    const [source, , sink] = line();
    const cause = new Error('broken');
    const take = () => sink.got.push(idOf(sink.input.read()));
    sink.input.onRequest(
      vi.fn(take).mockImplementationOnce(() => {
        if (when === 'after') take();
        throw cause;
      }),
    );
    source.route(
      script(
        source,
        () => source.send(1),
        () => source.send(2),
      ),
      source.output,
    );
    const error = await run().catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(ModuleError);
    expect(error).toMatchObject({
      code: 'ERR_MODULE_FAILED',
      moduleName: 'Sink',
      cause,
      message: 'The module "Sink" failed: broken',
    });
    await run();
    expect(sink.got).toEqual([1, 2]);
  });
});

describe('random networks', () => {
  const small = fc.nat(4);
  const stage = fc.record({
    kind: fc.constantFrom('pass', 'queue', 'pull', 'join'),
    qdisc: fc.oneof(
      fc.constantFrom('default' as const, undefined),
      fc.tuple(small, small).map(([low, more]) => new ThresholdQueueing(low + more, low)),
    ),
  });
  const action = fc.record({
    kind: fc.constantFrom('send', 'throttle', 'unthrottle'),
    at: fc.nat(40),
    inside: fc.boolean(),
  });
  const PER_SOURCE = 20;

  it('lose, repeat and reorder nothing, and drain', async () => {
    const property = fc.asyncProperty(
      fc.array(stage, { maxLength: 8 }),
      fc.array(action, { maxLength: 60, size: 'max' }),
      async (stages, actions) => {
        const made: Module[] = [];
        const own = <M extends Module>(module: M): M => {
          made.push(module);
          return module;
        };
        const senders: (() => void)[] = [];
        const newSource = (): Pusher => {
          const [source, base] = [own(new Pusher()), senders.length * 100];
          let sent = 0;
          const send = (): void => {
            if (sent < PER_SOURCE) source.send(base + sent++);
            idle.enabled = sent < PER_SOURCE;
          };
          const idle: IdleEvent = source.on(new IdleEvent(), send);
          source.route(idle, source.output);
          // Every other source also writes from inside the notification.
          if (senders.length % 2 === 0) source.output.onUnthrottle(send);
          senders.push(send);
          return source;
        };
        const sink = own(new Sink());
        const gates: { throttle(): void; unthrottle(): void }[] = [sink.input];
        let { output } = newSource();
        for (const { kind, qdisc } of stages) {
          const head = own(kind === 'queue' || kind === 'pull' ? new PassiveQueue() : new Pass());
          if (qdisc !== 'default') head.input.qdisc = qdisc;
          connect(output, head.input);
          gates.push(head.input);
          if (head instanceof Pass) {
            output = head.output;
            if (kind !== 'join') continue;
            const side = head.passiveInput();
            head.route(side, head.output);
            side.onRequest(() => {
              const next = side.read();
              if (next !== undefined) head.output.write(next);
            });
            connect(newSource(), side);
            gates.push(side);
            continue;
          }
          const feeder = own(new ActiveFeeder());
          if (kind === 'pull') {
            const through = own(new PullPass());
            connect(head, through);
            connect(through, feeder);
            gates.push(through.output);
          } else connect(head, feeder);
          output = feeder.output;
        }
        connect(output, sink);
        const inHandler: (() => void)[] = [];
        sink.input.onRequest(() => {
          sink.got.push(idOf(sink.input.read()));
          inHandler.shift()?.();
        });
        const steps = actions.map(({ kind, at, inside }) => {
          const act = () =>
            kind === 'send' ? senders[at % senders.length]?.() : gates[at % gates.length]?.[kind]();
          return inside ? () => inHandler.push(act) : act;
        });
        script(own(new Open()), ...steps, () => {
          inHandler.length = 0;
          for (const gate of gates) gate.unthrottle();
        });
        try {
          await run();
          expect(sink.got).toHaveLength(senders.length * PER_SOURCE);
          for (const index of senders.keys()) {
            expect(sink.got.filter((id = -1) => Math.floor(id / 100) === index)).toEqual(
              Array.from({ length: PER_SOURCE }, (_, sent) => index * 100 + sent),
            );
          }
        } finally {
          for (const module of made) module[Symbol.dispose]();
        }
      },
    );
    await fc.assert(property, { seed: 2026, numRuns: 500 });
  });
});
