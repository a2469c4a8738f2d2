// Runs a model over seeded sequences, and reports the shortest one that breaks it.
//
//   MODEL_SEED=7 MODEL_RUNS=2000 npx vitest run test/model    other sequences, and more of them
//   MODEL_STEPS='[…]' npx vitest run test/model -t 'name'     the sequence that a failure printed
import { createHash } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { spend, spendSend } from '../../src/handle/fairness.js';
import { openDescriptors } from '../support/descriptors.ts';

const { MODEL_SEED = '1', MODEL_RUNS = '0', MODEL_STEPS } = process.env;
const PATIENCE_MS = 20_000;
/** A shorter wait for use while a failing sequence is shrunk, since the hang is already known. */
const SHRINKING_PATIENCE_MS = 300;
const SHRINKING_MS = 10_000;

/** No limit on a test's time: each run has its own, and a failure needs time to shrink. */
export const UNTIMED = { timeout: 0 };

/** The library broke one of its guarantees. Shrinking accepts only sequences that break the same `rule`. */
class Violation extends Error {
  constructor(
    readonly rule: string,
    detail: string,
  ) {
    super(`${rule}: ${detail}`);
  }
}

export function demand(holds: unknown, rule: string, detail: string): asserts holds {
  if (!holds) throw new Violation(rule, detail);
}

/** One of the weighted choices. It shrinks towards the first. */
export const weighted = <Choice extends string>(weights: Record<Choice, number>) =>
  fc.constantFrom(
    ...Object.entries<number>(weights).flatMap(([name, n]) => Array<Choice>(n).fill(name as Choice)),
  );

export const sequencesOf = <Step>(steps: fc.Arbitrary<Step>, maxLength: number) =>
  fc.array(steps, { maxLength, size: 'max' });

/**
 * How long to wait before a step. `busy` uses up the work that the library allows itself in one turn of
 * the event loop, so that it holds results back until the next.
 */
export const gaps = weighted({ none: 8, microtask: 2, microtasks: 2, turn: 3, turns: 2, result: 2, busy: 1 });
type Gap = typeof gaps extends fc.Arbitrary<infer Value> ? Value : never;

/** When a call's signal aborts. `later` is at the next `cancel` step, with all calls that share it. */
export const cancellations = weighted({ never: 10, later: 5, before: 1, 'at once': 1 });
type Cancellation = typeof cancellations extends fc.Arbitrary<infer Value> ? Value : never;

/** A call and what became of it. Times are ticks of the run's clock. */
export interface Call {
  readonly label: string;
  readonly calledAt: number;
  readonly signal?: AbortSignal | undefined;
  /** Whether the signal had aborted before the call. */
  readonly stillborn: boolean;
  settledAt?: number;
  value?: unknown;
  error?: Error & { code?: string; written?: number };
}

export const wasCancelled = ({ error, signal }: Call) => signal?.aborted === true && error === signal.reason;

/** One run of a sequence: its clock, calls and signals. */
export class Run {
  readonly calls: Call[] = [];
  readonly #signals: AbortSignal[] = [];
  readonly #cleanups: (() => void)[] = [];
  readonly #deadline: number;
  #shared = new AbortController();
  #clock = 0;
  #wakers: (() => void)[] = [];

  constructor(patienceMs: number) {
    this.#deadline = performance.now() + patienceMs;
  }

  tick(): number {
    return ++this.#clock;
  }

  /** Has the handle terminated after the run, whatever became of it. */
  own<Handle extends { terminate(): void }>(handle: Handle): Handle {
    this.#cleanups.push(() => handle.terminate());
    return handle;
  }

  controller(when: Cancellation): AbortController | undefined {
    if (when === 'never') return undefined;
    const controller = when === 'later' ? this.#shared : new AbortController();
    if (when === 'before') controller.abort(new Error('cancelled'));
    this.#signals.push(controller.signal);
    return controller;
  }

  /** Gives the controller that the calls to be cancelled `later` share, and starts a new one for further calls. */
  takeShared(): AbortController {
    const controller = this.#shared;
    this.#shared = new AbortController();
    return controller;
  }

  /** Starts `action` and records it, without waiting. `then` runs as soon as it settles. */
  start<Facts extends { label: string; signal?: AbortSignal | undefined }>(
    facts: Facts,
    action: () => Promise<unknown>,
    then?: (call: Call & Facts) => void,
  ): Call & Facts {
    const call: Call & Facts = { ...facts, calledAt: this.tick(), stillborn: facts.signal?.aborted === true };
    const settle = (outcome: Pick<Call, 'value' | 'error'>) => {
      Object.assign(call, outcome, { settledAt: this.tick() });
      then?.(call);
      for (const wake of this.#wakers.splice(0)) wake();
    };
    this.calls.push(call);
    action().then(
      (value) => settle({ value }),
      (error) => settle({ error }),
    );
    return call;
  }

  /** Plays each step after its gap. */
  async play<Step extends { gap: Gap }>(steps: readonly Step[], play: (step: Step) => void): Promise<void> {
    for (const step of steps) {
      if (step.gap === 'busy') useUpTurn();
      else if (step.gap !== 'none') await this.#pass(step.gap);
      play(step);
    }
  }

  async #pass(gap: Gap): Promise<void> {
    if (gap === 'microtasks') for (let i = 0; i < 5; i++) await undefined;
    else if (gap === 'turn') await setImmediate();
    else if (gap === 'turns') for (let i = 0; i < 4; i++) await setImmediate();
    else if (gap === 'result') await Promise.race([this.#nextResult(), this.#pass('turns')]);
  }

  /** Waits until `done`, which is asked again whenever a call settles. */
  async until(done: () => boolean, rule = 'every promise settles'): Promise<void> {
    if (done()) return;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((resolve) => {
      timer = setTimeout(resolve, this.#deadline - performance.now(), 'late');
    });
    try {
      while (!done()) {
        const woken = await Promise.race([this.#nextResult(), late]);
        demand(woken !== 'late' || done(), rule, 'the run hangs');
      }
    } finally {
      clearTimeout(timer);
    }
  }

  settled(calls: readonly Call[] = this.calls): Promise<void> {
    return this.until(() => calls.every((call) => call.settledAt !== undefined));
  }

  async checkLeftovers(descriptors: number): Promise<void> {
    const listened = (signal: AbortSignal) => getEventListeners(signal, 'abort').length > 0;
    await this.#poll(() => !this.#signals.some(listened), 'no abort listener stays');
    await this.#poll(() => openDescriptors() <= descriptors, 'no descriptor stays');
  }

  cleanUp(): void {
    for (const cleanup of this.#cleanups) cleanup();
  }

  toString(): string {
    const lines = this.calls.map(({ label, calledAt, settledAt, value, error }) => {
      const outcome = settledAt === undefined ? 'PENDING' : (error?.message ?? brief(value));
      return `  ${calledAt}..${settledAt ?? ''} ${label}: ${outcome}`;
    });
    if (lines.length > 60) lines.splice(45, lines.length - 60, '  …');
    return lines.join('\n');
  }

  /** Waits until `done` by polling, for a change that no call reports. */
  async #poll(done: () => boolean, rule: string): Promise<void> {
    for (let turn = 0; !done(); turn++) {
      demand(performance.now() < this.#deadline, rule, 'one did');
      await (turn < 10 ? setImmediate() : sleep(5));
    }
  }

  #nextResult(): Promise<void> {
    return new Promise((resolve) => this.#wakers.push(resolve));
  }
}

function brief(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(brief)}]`;
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  return value === null ? 'null' : 'done';
}

function useUpTurn(): void {
  spend(Number.MAX_SAFE_INTEGER);
}

export interface Model<Step> {
  readonly name: string;
  readonly sequences: fc.Arbitrary<Step[]>;
  /** Plays the steps, closes all that it opened, and throws if the library broke a promise. */
  play(run: Run, steps: readonly Step[]): Promise<void>;
}

/** Plays one sequence, and gives what went wrong. */
async function attempt<Step>(model: Model<Step>, steps: readonly Step[], patienceMs: number, counted = true) {
  // Each run starts in a fresh turn of the event loop, so that it behaves the same when replayed alone.
  spendSend();
  useUpTurn();
  await setImmediate();
  const run = new Run(patienceMs);
  const descriptors = counted ? openDescriptors() : Number.POSITIVE_INFINITY;
  const noises: unknown[] = [];
  const note = (noise: unknown) => noises.push(noise);
  const events = ['warning', 'unhandledRejection', 'uncaughtException'];
  for (const event of events) process.on(event, note);
  try {
    await model.play(run, steps);
    await run.checkLeftovers(descriptors);
    await setImmediate();
    demand(noises.length === 0, 'the process hears nothing', noises.join());
    return undefined;
  } catch (error) {
    return { error: error as Violation, history: String(run), steps };
  } finally {
    run.cleanUp();
    for (const event of events) process.off(event, note);
  }
}

/** Each model gets other sequences from the same `MODEL_SEED`. */
const seedOf = (name: string) => createHash('sha1').update(`${MODEL_SEED} ${name}`).digest().readInt32BE();

/** Throws, with the seed, the steps and their history, if a sequence breaks a rule that `only` matches. */
export async function explore<Step>(
  model: Model<Step>,
  { runs = 16, patienceMs = PATIENCE_MS, shrinkingMs = SHRINKING_MS, only = /^/ } = {},
): Promise<void> {
  // The first sockets make libuv and the binding open descriptors of their own.
  let found = await attempt(model, [], PATIENCE_MS, false);
  let shrinkUntil = Number.POSITIVE_INFINITY;
  const holds = async (steps: readonly Step[]) => {
    if (performance.now() > shrinkUntil) return true;
    const fault = await attempt(model, steps, found ? SHRINKING_PATIENCE_MS : patienceMs);
    if (
      fault === undefined ||
      !only.test(fault.error.message) ||
      (found && fault.error.rule !== found.error.rule)
    )
      return true;
    if (found === undefined) shrinkUntil = performance.now() + shrinkingMs;
    found = fault;
    return false;
  };
  const sequences = MODEL_STEPS ? fc.constant<Step[]>(JSON.parse(MODEL_STEPS)) : model.sequences;
  const settings = { seed: seedOf(model.name), numRuns: Math.max(runs, Number(MODEL_RUNS)), unbiased: true };
  if (found === undefined) await fc.check(fc.asyncProperty(sequences, holds), settings);
  if (found === undefined) return;
  const { error, history, steps } = found;
  const replay = `MODEL_SEED=${MODEL_SEED} MODEL_RUNS=${settings.numRuns}, or MODEL_STEPS='${JSON.stringify(steps)}'`;
  throw new Error(`${error.message}\n${history}\nReplay with ${replay}`, { cause: error });
}
